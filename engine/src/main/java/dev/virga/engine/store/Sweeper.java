package dev.virga.engine.store;

/**
 * Takes back the memory of a shard's dead items, one short step at a time.
 *
 * <p>An item has no room for a place in a timer queue. Instead the index knows when each of its
 * segments first has something to expire, and the sweep visits those that are due. After a flush it
 * visits them all, once: a <em>purge</em>.
 *
 * <p>Where the dead are few and scattered, each costs a visit to some 200 items. So expiry works
 * against an allowance of visits, which finds, evictions and time refill: the sweep is exact until
 * that runs out, and past it leaves up to about one item in 16 dead for a while.
 *
 * <p>Callers hold the shard lock, except for {@link #mayHaveWork}.
 */
final class Sweeper {
  private static final int MAX_ALLOWANCE = 16_384;
  private static final int VISITS_EARNED_BY_FIND = 16;
  private static final int GRAVEYARD_BLOCKS_PER_STEP = 256;
  private static final int SEGMENTS_CHECKED_PER_STEP = 4096;

  private final Shard shard;
  private final Timeline timeline;
  private long swept;
  private int allowance = MAX_ALLOWANCE;

  /** No item expires before this. */
  private long earliestDeadline = Timeline.NEVER;

  /** The same, for the segments that the current lap has passed, and for all set since it began. */
  private long earliestThisLap = Timeline.NEVER;

  private int expirySegment;
  private int purgeSegment;
  private long purgeStamp;

  Sweeper(Shard shard, Timeline timeline) {
    this.shard = shard;
    this.timeline = timeline;
  }

  long swept() {
    return swept;
  }

  void noteDeadline(long deadline) {
    if (deadline != Timeline.NEVER) {
      earliestDeadline = Math.min(earliestDeadline, deadline);
      earliestThisLap = Math.min(earliestThisLap, deadline);
    }
  }

  void allow(int visits) {
    allowance = Math.min(allowance + visits, MAX_ALLOWANCE);
  }

  boolean isPurging() {
    return shard.invalidations.suspectUpTo() != 0;
  }

  /** A hint, without the lock. */
  boolean mayHaveWork(long now) {
    return !shard.graveyard.isEmpty()
        || isPurging()
        || (earliestDeadline <= now && allowance > 0)
        || shard.index.isSparse()
        || shard.prefixes.index.isSparse();
  }

  /** Does some tens of microseconds of work, and tells whether there was any. */
  boolean step() {
    if (!shard.graveyard.isEmpty()) {
      shard.graveyard.free(GRAVEYARD_BLOCKS_PER_STEP);
    } else if (isPurging()) {
      purgeStep();
    } else if (allowance > 0 && timeline.hasPassed(earliestDeadline)) {
      expiryStep();
    } else if (shard.index.isSparse() || shard.prefixes.index.isSparse()) {
      // Shrinking moves items to lower segments, which a purge or a lap would then miss.
      shard.index.shrink();
      shard.prefixes.index.shrink();
      expirySegment = 0;
    } else {
      return false;
    }
    return true;
  }

  private void purgeStep() {
    if (purgeSegment == 0) {
      purgeStamp = shard.invalidations.suspectUpTo();
    }
    sweep(purgeSegment++);
    if (purgeSegment >= shard.index.segmentCount()) {
      purgeSegment = 0;
      shard.invalidations.purged(purgeStamp);
    }
  }

  private void expiryStep() {
    HashIndex index = shard.index;
    long now = timeline.now();
    boolean found = false;
    for (int i = 0; i < SEGMENTS_CHECKED_PER_STEP && !found; i++) {
      found = index.dueAt(expirySegment) <= now;
      if (found) {
        long reclaimedBefore = shard.reclaimed;
        int visits = sweep(expirySegment);
        allow((int) (shard.reclaimed - reclaimedBefore) * VISITS_EARNED_BY_FIND - visits);
      }
      earliestThisLap = Math.min(earliestThisLap, index.dueAt(expirySegment));
      if (++expirySegment == index.segmentCount()) {
        earliestDeadline = earliestThisLap;
        earliestThisLap = Timeline.NEVER;
        expirySegment = 0;
        return;
      }
    }
  }

  private int sweep(int segment) {
    int visits = shard.index.sweep(segment, this::keepIfAlive);
    swept += visits;
    return visits;
  }

  private boolean keepIfAlive(Item item) {
    if (!shard.isDead(item)) {
      return true;
    }
    shard.reclaimed++;
    shard.remove(item);
    return false;
  }
}
