package dev.virga.engine.smget;

import java.util.Arrays;

/** Finds the n-th largest of a stream of unsigned numbers, with a heap of the n largest so far. */
final class CutOff {
  private long[] heap = new long[0];
  private int size;

  void begin(int n) {
    if (heap.length < n) {
      heap = new long[n];
    }
    size = n;
    Arrays.fill(heap, 0, n, 0);
  }

  void offer(long number) {
    if (admits(number)) {
      replaceLeast(number);
    }
  }

  /** Whether a number is at least the n-th largest. */
  boolean admits(long number) {
    return Long.compareUnsigned(number, heap[0]) >= 0;
  }

  private void replaceLeast(long number) {
    int place = 0;
    for (int child = 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && Long.compareUnsigned(heap[child + 1], heap[child]) < 0) {
        child++;
      }
      if (Long.compareUnsigned(heap[child], number) >= 0) {
        break;
      }
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = number;
  }
}
