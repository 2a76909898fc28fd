package dev.virga.engine.reclaim;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Item.Place;
import dev.virga.engine.item.ItemQueue;
import dev.virga.engine.item.Journal;
import dev.virga.engine.item.QueueSizer;
import dev.virga.engine.item.Shard;
import dev.virga.engine.memory.Memory;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Chooses what to evict, by S3-FIFO with queues that fit the workload. A new item waits on
 * probation, and moves to the main queue only if it is used there or was evicted lately. So keys
 * that are touched once, as by a scan, pass through without disturbing the rest. In the main queue
 * an item buys another lap with each hit, up to three.
 *
 * <p>There are two probation queues, which the {@link QueueSizer} sizes apart. A row that was
 * fetched after a miss may never be wanted again, while a session or a job's result is written in
 * order to be read.
 *
 * <p>The queues are per shard, but the choice is made for the engine as a whole. And the main queue
 * is kept moving even when nothing enters it, or what was hot once would stay for ever.
 *
 * <p>Thread-safe. Callers hold no lock.
 */
final class Evictor {
  /**
   * A main queue that nobody reads goes round once while probation evicts this many times the
   * memory. At a fixed pace instead, a short one would be too quick for any hit, and stay short.
   */
  private static final int FILLS_PER_AGEING_LAP = 2;

  /** An item found in use counts this many times over, so a queue in use is hardly pushed. */
  private static final int IN_USE_WEIGHT = 16;

  private static final int BYTES_PER_VISIT = 4096;
  private static final int STEPS_PER_VISIT = 128;

  /** Where every item has hits, a write must not wait for laps of the whole cache. */
  private static final int MAX_REQUEUES_IN_A_ROW = 256;

  private static final Place[] QUEUES = {Place.WRITTEN, Place.FILLED, Place.MAIN};

  private final Shard[] shards;
  private final QueueSizer sizer;
  private final Memory memory;
  private final AtomicLong mainBytesOwed = new AtomicLong();

  /** Threads race for it, which only blurs the limit. */
  private int requeuesInARow;

  Evictor(Shard[] shards, QueueSizer sizer, Memory memory) {
    this.memory = memory;
    this.shards = shards;
    this.sizer = sizer;
  }

  /**
   * Evicts a few kilobytes, or at least comes closer to that.
   *
   * @param spared the key being written: evicting it would be no help
   * @return false if there is nothing left to evict
   */
  boolean step(Slice spared) {
    Place probation = probationToShorten();
    if (((probation == null || mainBytesOwed.get() > 0) && visit(mostInMain(), Place.MAIN, spared))
        || (probation != null && visit(longestWaiting(probation), probation, spared))) {
      return true;
    }
    for (Place place : QUEUES) {
      for (Shard shard : shards) {
        if (visit(shard, place, spared)) {
          return true;
        }
      }
    }
    return false;
  }

  /** The one that is over its target; of two, the one with the older item. */
  private @Nullable Place probationToShorten() {
    boolean writtenIsOver = bytesIn(Place.WRITTEN) > sizer.targetBytes(Place.WRITTEN);
    if (bytesIn(Place.FILLED) <= sizer.targetBytes(Place.FILLED)) {
      return writtenIsOver ? Place.WRITTEN : null;
    }
    return writtenIsOver && waitingSince(Place.WRITTEN) < waitingSince(Place.FILLED)
        ? Place.WRITTEN
        : Place.FILLED;
  }

  private long waitingSince(Place probation) {
    return longestWaiting(probation).queue(probation).waitingSince();
  }

  private long bytesIn(Place place) {
    long bytes = 0;
    for (Shard shard : shards) {
      bytes += shard.queue(place).bytes();
    }
    return bytes;
  }

  private Shard mostInMain() {
    Shard most = shards[0];
    for (Shard shard : shards) {
      most = shard.main.size() > most.main.size() ? shard : most;
    }
    return most;
  }

  private Shard longestWaiting(Place probation) {
    Shard longest = shards[0];
    for (Shard shard : shards) {
      if (shard.queue(probation).waitingSince() < longest.queue(probation).waitingSince()) {
        longest = shard;
      }
    }
    return longest;
  }

  private boolean visit(Shard shard, Place place, Slice spared) {
    long moved = 0;
    long evicted = 0;
    shard.lock();
    try {
      ItemQueue queue = shard.queue(place);
      int steps = Math.min(STEPS_PER_VISIT, queue.size());
      boolean ruthless = requeuesInARow > MAX_REQUEUES_IN_A_ROW;
      int step = 0;
      for (; step < steps && moved < BYTES_PER_VISIT; step++) {
        Item item = requireNonNull(queue.oldest());
        long bytes = item.bytes();
        if (item.hasKey(spared)) {
          requeue(shard, item, item.hits());
          moved += place == Place.MAIN ? 0 : 1;
        } else {
          moved += bytes;
          evicted += evictOrRequeue(shard, item, ruthless && step == 0) ? bytes : 0;
        }
      }
      requeuesInARow = evicted > 0 ? 0 : requeuesInARow + step;
    } finally {
      shard.unlock();
    }
    if (place == Place.MAIN) {
      long paid = evicted + (moved - evicted) * IN_USE_WEIGHT;
      // Credit lasts for one visit, and an idle queue owes nothing.
      mainBytesOwed.updateAndGet(owed -> paid == 0 ? 0 : Math.max(owed, 0) - paid);
    } else {
      double laps = (double) evicted / memory.limitBytes() / FILLS_PER_AGEING_LAP;
      mainBytesOwed.addAndGet((long) (laps * bytesIn(Place.MAIN)));
    }
    return moved > 0;
  }

  private boolean evictOrRequeue(Shard shard, Item item, boolean despiteHits) {
    if (shard.isDead(item)) {
      shard.reclaim(item);
      return true;
    }
    if (item.hits() > 0 && !despiteHits) {
      shard.note(item, Journal.USED);
      // A copy hears of its uses late, so it keeps those that it has heard of.
      requeue(shard, item, item.place() == Place.MAIN || item.isCopy() ? item.hits() - 1 : 0);
      return false;
    }
    shard.evict(item);
    return true;
  }

  private static void requeue(Shard shard, Item item, int hits) {
    shard.queue(item.place()).remove(item);
    item.setPlace(Place.MAIN);
    item.setHits(hits);
    shard.main.add(item);
  }
}
