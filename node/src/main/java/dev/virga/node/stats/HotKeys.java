package dev.virga.node.stats;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.StatLines;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/**
 * Estimates which keys one event loop is asked for most, from a random sample of its requests.
 *
 * <p>It keeps a few counters (Misra and Gries): a key without one, when all are taken, knocks one
 * off each instead. So any key with more than a 128th of the traffic is sure to have a counter.
 */
public final class HotKeys {
  private static final int SAMPLED_ONE_IN = 32;
  private static final int COUNTERS = 128;
  private static final int MAX_KEY_BYTES = 256;
  private static final int LISTED = 50;

  /** The counts cover the present period and the one before it. */
  private static final long PERIOD_NANOS = TimeUnit.SECONDS.toNanos(30);

  private Map<Slice, int[]> current = new HashMap<>();
  private Map<Slice, int[]> previous = new HashMap<>();
  private long periodStartNanos = System.nanoTime();
  private int untilNextSample = 1;

  /**
   * The hottest keys of all loops, escaped so that each is one word, with their estimated requests.
   */
  static StatLines report(List<HotKeys> loops) {
    Map<Slice, Long> estimates = new HashMap<>();
    loops.forEach(loop -> loop.addTo(estimates));
    StatLines stats = new StatLines();
    estimates.entrySet().stream()
        .sorted(Map.Entry.<Slice, Long>comparingByValue().reversed())
        .limit(LISTED)
        .forEach(entry -> stats.put(Printable.word(entry.getKey()), entry.getValue()));
    return stats;
  }

  /** Only from the loop. */
  public void note(Slice key) {
    if (--untilNextSample == 0) {
      // At random, since a fixed stride could fall in step with a client's pattern.
      untilNextSample = ThreadLocalRandom.current().nextInt(1, 2 * SAMPLED_ONE_IN);
      sample(key.length() > MAX_KEY_BYTES ? key.slice(0, MAX_KEY_BYTES) : key);
    }
  }

  public void noteAll(List<Slice> keys) {
    int next = 0;
    while (keys.size() - next >= untilNextSample) {
      next += untilNextSample;
      untilNextSample = 1;
      note(keys.get(next - 1));
    }
    untilNextSample -= keys.size() - next;
  }

  private synchronized void sample(Slice key) {
    rotate();
    int[] count = current.get(key);
    if (count != null) {
      count[0]++;
    } else if (current.size() < COUNTERS) {
      current.put(key.copy(), new int[] {1});
    } else {
      current.values().removeIf(other -> --other[0] == 0);
    }
  }

  private synchronized void addTo(Map<Slice, Long> estimates) {
    rotate();
    for (Map<Slice, int[]> period : List.of(previous, current)) {
      period.forEach(
          (key, count) -> estimates.merge(key, (long) count[0] * SAMPLED_ONE_IN, Long::sum));
    }
  }

  private void rotate() {
    long elapsed = System.nanoTime() - periodStartNanos;
    if (elapsed >= PERIOD_NANOS) {
      previous = elapsed < 2 * PERIOD_NANOS ? current : new HashMap<>();
      current = new HashMap<>();
      periodStartNanos += elapsed;
    }
  }
}
