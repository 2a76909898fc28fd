package dev.virga.engine.smget;

import java.util.Arrays;

/**
 * Picks the sources with the smallest heads. On plain arrays: it runs for every key of an smget.
 */
final class HeadHeap {
  private final long[] heads;
  private final int[] sources;
  private int size;
  private long bound = Long.MAX_VALUE;

  HeadHeap(int capacity) {
    heads = new long[capacity];
    sources = new int[capacity];
  }

  void add(long head, int source) {
    heads[size] = head;
    sources[size++] = source;
  }

  /** All that have been added and not taken. */
  int[] sources() {
    return Arrays.copyOf(sources, size);
  }

  /**
   * The sources of the {@code wanted} smallest heads, and of those that tie with the last, in
   * order.
   *
   * @param distinct whether equal heads count as one
   */
  int[] takeBest(int wanted, boolean distinct) {
    for (int i = size / 2 - 1; i >= 0; i--) {
      sink(i, heads[i], sources[i]);
    }
    int[] best = new int[size];
    int taken = 0;
    int counted = 0;
    long previous = 0;
    while (size > 0 && heads[0] <= bound) {
      boolean counts = !distinct || taken == 0 || heads[0] != previous;
      previous = heads[0];
      if (counts && ++counted == wanted) {
        bound = previous;
      }
      best[taken++] = sources[0];
      size--;
      sink(0, heads[size], sources[size]);
    }
    return Arrays.copyOf(best, taken);
  }

  /** The last head that {@link #takeBest} wanted; the largest long if there were too few. */
  long bound() {
    return bound;
  }

  private void sink(int from, long head, int source) {
    int at = from;
    for (int child = 2 * at + 1; child < size; child = 2 * at + 1) {
      child += child + 1 < size && heads[child + 1] < heads[child] ? 1 : 0;
      if (head <= heads[child]) {
        break;
      }
      heads[at] = heads[child];
      sources[at] = sources[child];
      at = child;
    }
    heads[at] = head;
    sources[at] = source;
  }
}
