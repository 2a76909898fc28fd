package dev.virga.engine.item;

import static dev.virga.engine.item.ReuseSamples.BINS;

import dev.virga.engine.item.Item.Place;
import dev.virga.engine.memory.Memory;
import java.util.function.ToLongFunction;

/**
 * Decides how much memory the two probation queues get, from a sample of the keys.
 *
 * <p>For each it measures how many bytes follow an item before its first read, whether or not the
 * item lasts that long. That tells the hits of every size that the queue could have. For the main
 * queue it measures how soon an evicted item is missed, which tells what a byte is worth there.
 * Each probation queue then gets the size at which its hits exceed that price the most.
 *
 * <p>Feeling the way in steps, as ARC and Caffeine do, is slow where a queue earns nothing until it
 * is long enough, as when each item is read once, a while after it was written.
 *
 * <p>Thread-safe. It takes no other lock while it holds its own.
 */
public final class QueueSizer {
  /** Of the keys in a full cache, between this many and twice that are sampled. */
  private static final int SAMPLED_KEYS = 2048;

  private static final int MIN_BINS = 2;

  /** Ages differ a little from shard to shard, and an item evicted just too early is all loss. */
  private static final int MARGIN_BINS = 1;

  /** Fewer bins of the main queue's histogram would be mostly noise. */
  private static final int MIN_PRICED_BINS = 4;

  /** A main queue that is this much too long will go round quickly until it has shrunk. */
  private static final int SQUEEZE_BINS = 8;

  /** What was learnt halves this many times while as much comes in as the memory holds. */
  private static final double HALF_LIVES_PER_FILL = 4;

  private final Memory memory;
  private final Shard[] shards;
  private final ReuseSamples written = new ReuseSamples();
  private final ReuseSamples filled = new ReuseSamples();
  private final ReuseSamples evicted = new ReuseSamples();

  private long reviewedAt;
  private int sampleMask;
  private volatile long writtenBytes;
  private volatile long filledBytes;
  private volatile boolean squeezingMain;

  /** The shards may still be null, until the first item comes. */
  QueueSizer(Memory memory, Shard[] shards) {
    this.memory = memory;
    this.shards = shards;
  }

  public long targetBytes(Place probation) {
    return probation == Place.WRITTEN ? writtenBytes : filledBytes;
  }

  /** While the main queue gives way to probation, a newcomer would not last there. */
  boolean isSqueezingMain() {
    return squeezingMain;
  }

  /** Notes a new item. */
  void entered(Place place, long hash) {
    if (isSampled(hash)) {
      sampleEntry(place, hash);
    }
  }

  void evictedFromMain(long hash) {
    if (isSampled(hash)) {
      synchronized (this) {
        evicted.note(hash, sum(shard -> shard.main.evictedBytes()));
      }
    }
  }

  /** Notes a read that missed, or found an item without hits. */
  void read(long hash) {
    if (isSampled(hash) && (written.has(hash) || filled.has(hash) || evicted.has(hash))) {
      synchronized (this) {
        written.read(hash, inflow(Place.WRITTEN), binBytes());
        filled.read(hash, inflow(Place.FILLED), binBytes());
        evicted.read(hash, sum(shard -> shard.main.evictedBytes()), binBytes());
      }
    }
  }

  /** By bits that pick neither shard, bucket nor ghost. A stale mask does no harm. */
  private boolean isSampled(long hash) {
    return ((int) (hash >>> Integer.SIZE) & sampleMask) == 0;
  }

  private synchronized void sampleEntry(Place place, long hash) {
    long writtenSoFar = inflow(Place.WRITTEN);
    long filledSoFar = inflow(Place.FILLED);
    if (place == Place.WRITTEN) {
      written.note(hash, writtenSoFar);
      // Whoever stores a value unasked means to read it. Believe that until experience says more.
      double belief = Math.pow(0.5, (double) writtenSoFar / memory.limitBytes());
      written.count(memory.limitBytes() / 2, binBytes(), belief);
    } else if (place == Place.FILLED) {
      filled.note(hash, filledSoFar);
    }
    long clock = writtenSoFar + filledSoFar + inflow(Place.MAIN);
    if (clock - reviewedAt >= binBytes() / 2) {
      fade(Math.pow(0.5, HALF_LIVES_PER_FILL * (clock - reviewedAt) / memory.limitBytes()));
      reviewedAt = clock;
      resize();
      adjustSampling();
    }
  }

  private void fade(double factor) {
    written.fade(factor);
    filled.fade(factor);
    evicted.fade(factor);
  }

  private void resize() {
    double price = priceOfBin();
    double[] writtenHits = written.readsWithin();
    double[] filledHits = filled.readsWithin();
    int room = BINS - MIN_BINS - 2 * MARGIN_BINS;
    double best = Double.NEGATIVE_INFINITY;
    int writtenBins = 0;
    int filledBins = 0;
    for (int forWritten = MIN_BINS; forWritten < room; forWritten++) {
      for (int forFilled = MIN_BINS; forWritten + forFilled <= room; forFilled++) {
        double gain =
            writtenHits[forWritten] + filledHits[forFilled] - price * (forWritten + forFilled);
        if (gain > best) {
          best = gain;
          writtenBins = forWritten;
          filledBins = forFilled;
        }
      }
    }
    writtenBytes = (writtenBins + MARGIN_BINS) * binBytes();
    filledBytes = (filledBins + MARGIN_BINS) * binBytes();
    long left = memory.limitBytes() - writtenBytes - filledBytes;
    squeezingMain = sum(shard -> shard.main.bytes()) > left + SQUEEZE_BINS * binBytes();
  }

  /** The most hits for each bin that the main queue could gain by growing. */
  private double priceOfBin() {
    double[] missed = evicted.readsWithin();
    long reach = Math.max(MIN_PRICED_BINS, BINS - sum(shard -> shard.main.bytes()) / binBytes());
    double price = 0;
    for (int bins = MIN_PRICED_BINS; bins <= Math.min(reach, BINS); bins++) {
      price = Math.max(price, missed[bins] / bins);
    }
    return price;
  }

  private void adjustSampling() {
    double fullness = (double) memory.usedBytes() / memory.limitBytes();
    int oneIn = (int) (sum(shard -> shard.index.size()) / fullness / SAMPLED_KEYS);
    int mask = Integer.highestOneBit(Math.max(1, oneIn)) - 1;
    fade((sampleMask + 1.0) / (mask + 1));
    sampleMask = mask;
  }

  private long binBytes() {
    return memory.limitBytes() / BINS;
  }

  private long inflow(Place place) {
    return sum(shard -> shard.queue(place).inflowBytes());
  }

  /** Without the shards' locks, and so roughly. */
  private long sum(ToLongFunction<Shard> figure) {
    long sum = 0;
    for (Shard shard : shards) {
      sum += figure.applyAsLong(shard);
    }
    return sum;
  }
}
