package dev.virga.engine.store;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Item.Place;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Chooses what to evict, by S3-FIFO. A new item waits on probation, in a queue with a tenth of the
 * memory, and moves to the main queue only if it is used there or was evicted lately. So keys that
 * are touched once, as by a scan, pass through without disturbing the rest. In the main queue an
 * item buys another lap with each hit, up to three.
 *
 * <p>The queues are per shard, but the choice is made for the engine as a whole. And the main queue
 * is kept moving even when nothing enters it, or what was hot once would stay for ever.
 *
 * <p>Thread-safe. Callers hold no lock.
 */
final class Evictor {
  private static final int PROBATION_SHARE_DIVISOR = 10;

  /** A main queue that nobody reads gives up a byte for this many evicted from probation. */
  private static final int AGEING_DIVISOR = 2;

  /** An item found in use counts this many times over, so a queue in use is hardly pushed. */
  private static final int IN_USE_WEIGHT = 16;

  private static final int BYTES_PER_VISIT = 4096;
  private static final int STEPS_PER_VISIT = 128;
  private static final int VISITS_EARNED_BY_EVICTION = 8;

  private final Shard[] shards;
  private final AtomicLong mainBytesOwed = new AtomicLong();

  Evictor(Shard[] shards) {
    this.shards = shards;
  }

  /**
   * Evicts a few kilobytes, or at least comes closer to that.
   *
   * @param spared the key being written: evicting it would be no help
   * @return false if there is nothing left to evict
   */
  boolean step(Slice spared) {
    long probationBytes = 0;
    long mainBytes = 0;
    Shard longestWaiting = shards[0];
    Shard mostInMain = shards[0];
    for (Shard shard : shards) {
      probationBytes += shard.probation.bytes();
      mainBytes += shard.main.bytes();
      if (waitingSince(shard) < waitingSince(longestWaiting)) {
        longestWaiting = shard;
      }
      if (shard.main.size() > mostInMain.main.size()) {
        mostInMain = shard;
      }
    }
    boolean mainsTurn =
        probationBytes * PROBATION_SHARE_DIVISOR < probationBytes + mainBytes
            || mainBytesOwed.get() > 0;
    if ((mainsTurn && visit(mostInMain, Place.MAIN, spared))
        || visit(longestWaiting, Place.PROBATION, spared)) {
      return true;
    }
    for (Shard shard : shards) {
      if (visit(shard, Place.PROBATION, spared) || visit(shard, Place.MAIN, spared)) {
        return true;
      }
    }
    return false;
  }

  private static long waitingSince(Shard shard) {
    return shard.probation.size() == 0 ? Long.MAX_VALUE : shard.probation.oldestStamp();
  }

  private boolean visit(Shard shard, Place place, Slice spared) {
    long moved = 0;
    long evicted = 0;
    shard.lock();
    try {
      ItemQueue queue = shard.queue(place);
      int steps = Math.min(STEPS_PER_VISIT, queue.size());
      for (; steps > 0 && moved < BYTES_PER_VISIT; steps--) {
        Item item = requireNonNull(queue.oldest());
        long bytes = item.bytes();
        if (item.hasKey(spared)) {
          requeue(shard, item, item.hits());
          moved += place == Place.PROBATION ? 1 : 0;
        } else {
          moved += bytes;
          evicted += evictOrRequeue(shard, item) ? bytes : 0;
        }
      }
    } finally {
      shard.unlock();
    }
    if (place == Place.PROBATION) {
      mainBytesOwed.addAndGet(evicted / AGEING_DIVISOR);
    } else {
      long paid = evicted + (moved - evicted) * IN_USE_WEIGHT;
      // Credit lasts for one visit, and an idle queue owes nothing.
      mainBytesOwed.updateAndGet(owed -> paid == 0 ? 0 : Math.max(owed, 0) - paid);
    }
    return moved > 0;
  }

  private static boolean evictOrRequeue(Shard shard, Item item) {
    boolean onProbation = item.place() == Place.PROBATION;
    if (shard.isDead(item)) {
      shard.remove(item);
      shard.reclaimed++;
      return true;
    }
    if (item.hits() > 0) {
      requeue(shard, item, onProbation ? 0 : item.hits() - 1);
      return false;
    }
    long hash = shard.remove(item);
    if (onProbation) {
      shard.index.leaveGhost(hash);
    }
    shard.evictions++;
    shard.sweeper.allow(VISITS_EARNED_BY_EVICTION);
    return true;
  }

  private static void requeue(Shard shard, Item item, int hits) {
    shard.queue(item.place()).remove(item);
    item.setPlace(Place.MAIN);
    item.setHits(hits);
    shard.main.add(item);
  }
}
