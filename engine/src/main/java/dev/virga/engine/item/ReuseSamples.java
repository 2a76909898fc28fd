package dev.virga.engine.item;

/**
 * Measures how far a stream of items has gone on when one of them is asked for: it notes where some
 * keys passed, and keeps a fading histogram of the distances at which they were next read.
 *
 * <p>Not thread-safe.
 */
final class ReuseSamples {
  /** The histogram spans the engine's memory in this many bins. */
  static final int BINS = 64;

  /** Several times the sampled keys that the cache holds, so that few are overwritten too soon. */
  private static final int SLOT_BITS = 14;

  private static final int POSITION_BITS = 46;
  private static final long POSITION_MASK = (1L << POSITION_BITS) - 1;

  /** | the hash's bits 14 to 31 | position | */
  private final long[] slots = new long[1 << SLOT_BITS];

  private final double[] reads = new double[BINS];

  void note(long hash, long position) {
    slots[slotOf(hash)] = tagOf(hash) | (position & POSITION_MASK);
  }

  /** A hint, from any thread. */
  boolean has(long hash) {
    long slot = slots[slotOf(hash)];
    return slot != 0 && (slot & ~POSITION_MASK) == tagOf(hash);
  }

  /** Counts the first read of a key that was noted. */
  void read(long hash, long position, long binBytes) {
    if (has(hash)) {
      count((position - slots[slotOf(hash)]) & POSITION_MASK, binBytes, 1);
      slots[slotOf(hash)] = 0;
    }
  }

  void count(long distance, long binBytes, double weight) {
    if (distance / binBytes < BINS) {
      reads[(int) (distance / binBytes)] += weight;
    }
  }

  void fade(double factor) {
    for (int bin = 0; bin < BINS; bin++) {
      reads[bin] *= factor;
    }
  }

  /** At each index, the reads that came within that many bins. */
  double[] readsWithin() {
    double[] sums = new double[BINS + 1];
    for (int bin = 0; bin < BINS; bin++) {
      sums[bin + 1] = sums[bin] + reads[bin];
    }
    return sums;
  }

  private static int slotOf(long hash) {
    return (int) hash & ((1 << SLOT_BITS) - 1);
  }

  private static long tagOf(long hash) {
    return hash >>> SLOT_BITS << POSITION_BITS;
  }
}
