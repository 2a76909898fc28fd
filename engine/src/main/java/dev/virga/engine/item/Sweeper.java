package dev.virga.engine.item;

/**
 * Takes back the memory of a shard's dead items, one short step at a time.
 *
 * <p>An item has no room for a place in a timer queue. Instead the index knows when each of its
 * segments first has something to expire, and the sweep visits those that are due. After a flush it
 * visits them all, once: a <em>purge</em>.
 *
 * <p>Where the dead are few and scattered, each costs a visit to hundreds of items. So the sweep
 * works against an allowance of visits, which finds, evictions and time refill: it is exact until
 * that runs out, and past it leaves up to about a 16th of the memory dead for a while.
 *
 * <p>Callers hold the shard lock, except for {@link #mayHaveWork}.
 */
public final class Sweeper {
  private static final int MAX_ALLOWANCE = 16_384;
  private static final int VISITS_EARNED_BY_FIND = 16;
  private static final int FOUND_BYTES_PER_VISIT = 4;
  private static final int EVICTED_BYTES_PER_VISIT = 128;
  private static final int GRAVEYARD_BLOCKS_PER_STEP = 256;
  private static final int SEGMENTS_CHECKED_PER_STEP = 4096;

  /** A purge needs no allowance while the flushed items come to this part of the live ones. */
  private static final int FLUSHED_SHARE_DIVISOR = 32;

  /** How hard to look. */
  public enum Effort {
    /** For a write, which could evict instead. */
    THRIFTY,
    /** In the background. A purge that slows all reads down does not wait for its allowance. */
    STEADY,
    /** Whatever it costs, for want of another way. */
    THOROUGH
  }

  private final Shard shard;
  private final Deadlines deadlines;
  private long swept;
  private int allowance = MAX_ALLOWANCE;

  /** No item expires before this. */
  private long earliestDeadline = Deadlines.NEVER;

  /** The same, for the segments that the current lap has passed, and for all set since it began. */
  private long earliestThisLap = Deadlines.NEVER;

  private int expirySegment;
  private int purgeSegment;
  private long purgeStamp;

  Sweeper(Shard shard, Deadlines deadlines) {
    this.shard = shard;
    this.deadlines = deadlines;
  }

  public long swept() {
    return swept;
  }

  void noteDeadline(long deadline) {
    if (deadline != Deadlines.NEVER) {
      earliestDeadline = Math.min(earliestDeadline, deadline);
      earliestThisLap = Math.min(earliestThisLap, deadline);
    }
  }

  public void allow(long visits) {
    allowance = (int) Math.min(allowance + visits, MAX_ALLOWANCE);
  }

  void noteEviction(long bytes) {
    allow(Math.max(1, bytes / EVICTED_BYTES_PER_VISIT));
  }

  public boolean isPurging() {
    return shard.invalidations.suspectUpTo() != 0;
  }

  /** A hint, without the lock. */
  public boolean mayHaveWork(long now, Effort effort) {
    return !shard.graveyard.isEmpty()
        || mayPurge(effort)
        || (earliestDeadline <= now && isAllowed(effort))
        || hasSparseIndex();
  }

  /** Does some tens of microseconds of work, and tells whether there was any. */
  public boolean step(Effort effort) {
    if (!shard.graveyard.isEmpty()) {
      shard.graveyard.free(GRAVEYARD_BLOCKS_PER_STEP);
    } else if (mayPurge(effort)) {
      purgeStep();
    } else if (isAllowed(effort) && deadlines.hasPassed(earliestDeadline)) {
      expiryStep();
    } else if (hasSparseIndex()) {
      shrinkIndexes();
    } else {
      return false;
    }
    return true;
  }

  private boolean isAllowed(Effort effort) {
    return allowance > 0 || effort == Effort.THOROUGH;
  }

  private boolean mayPurge(Effort effort) {
    return isPurging()
        && (isAllowed(effort)
            || (effort == Effort.STEADY && shard.invalidations.suspectsAll())
            || shard.flushedBytes() > shard.prefixes.liveBytes() / FLUSHED_SHARE_DIVISOR);
  }

  private boolean hasSparseIndex() {
    return shard.index.isSparse() || shard.prefixes.records.isSparse();
  }

  /** Shrinking moves items to lower segments, which a purge or a lap would then miss. */
  private void shrinkIndexes() {
    shard.prefixes.records.shrink();
    if (shard.index.isSparse()) {
      shard.index.shrink();
      expirySegment = 0;
      purgeSegment = 0;
    }
  }

  private void purgeStep() {
    if (purgeSegment == 0) {
      purgeStamp = shard.invalidations.suspectUpTo();
    }
    if (!shard.invalidations.suspectsAll()
        && !shard.invalidations.suspectsCopies()
        && shard.flushedBytes() == 0) {
      endPurge(shard.invalidations.suspectUpTo());
      return;
    }
    sweep(purgeSegment++);
    if (purgeSegment >= shard.index.segmentCount()) {
      endPurge(purgeStamp);
    }
  }

  private void endPurge(long stamp) {
    purgeSegment = 0;
    shard.invalidations.purged(stamp);
  }

  private void expiryStep() {
    HashIndex index = shard.index;
    long now = deadlines.now();
    boolean found = false;
    for (int i = 0; i < SEGMENTS_CHECKED_PER_STEP && !found; i++) {
      found = index.dueAt(expirySegment) <= now;
      if (found) {
        sweep(expirySegment);
      }
      earliestThisLap = Math.min(earliestThisLap, index.dueAt(expirySegment));
      if (++expirySegment == index.segmentCount()) {
        earliestDeadline = earliestThisLap;
        earliestThisLap = Deadlines.NEVER;
        expirySegment = 0;
        return;
      }
    }
  }

  private void sweep(int segment) {
    int visits = shard.index.sweep(segment, this::keepIfAlive);
    swept += visits;
    allowance = Math.max(allowance - visits, -visits); // Work that had to be done is no debt.
  }

  private boolean keepIfAlive(Item item) {
    if (!shard.isDead(item)) {
      return true;
    }
    allow(Math.max(VISITS_EARNED_BY_FIND, item.bytes() / FOUND_BYTES_PER_VISIT));
    shard.reclaim(item);
    return false;
  }
}
