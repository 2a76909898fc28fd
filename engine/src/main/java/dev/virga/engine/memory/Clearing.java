package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.NIL;

import java.lang.invoke.VarHandle;

/**
 * A hole that grows as it goes through a page. It takes in the free blocks that it meets. A block
 * in use is moved to some other hole, or if none fits it, changes places with this one. So free
 * memory can be gathered however finely it is scattered.
 *
 * <p>The hole is held as if in use, so nothing lands in it, and a block always starts at its end.
 */
public final class Clearing implements AutoCloseable {
  /** Where a clearing stops: above the largest item, and enough for many requests. */
  public static final int GOAL_BYTES = 32 << 10;

  static final int GOAL_GRANULES = GOAL_BYTES >> Block.GRANULE_SHIFT;

  /** A block this many times the hole's size is not worth copying for it. */
  private static final int MAX_COPY_RATIO = 256;

  private final Memory memory;
  private final Arena arena;
  private final int wantedGranules;
  private int hole = NIL;
  private int granules;

  Clearing(Memory memory, Arena arena, int firstRef, int wantedGranules) {
    this.memory = memory;
    this.arena = arena;
    this.wantedGranules = wantedGranules;
    restartAt(firstRef);
  }

  /** Whether the hole will give a block of the size that was wanted. */
  public boolean isEnough() {
    return granules >= wantedGranules;
  }

  /**
   * The block in the way, to be {@link #move moved} or {@link #skip skipped}; NIL when the clearing
   * is over. Its owner may free it at any time.
   */
  public int obstacle() {
    arena.lock.lock();
    try {
      while (hole != NIL && granules < GOAL_GRANULES) {
        int next = hole + granules;
        int size = arena.granulesOf(next);
        if (size == 0) {
          break;
        } else if (arena.isFree(next)) {
          takeIn(next, size);
        } else if (size <= granules * MAX_COPY_RATIO) {
          return next;
        } else if (!skip()) {
          break;
        }
      }
      return NIL;
    } finally {
      arena.lock.unlock();
    }
  }

  /**
   * Whether the obstacle is in use with this label. If the caller holds that owner, it stays so.
   */
  public boolean obstacleIs(short kind, int owner) {
    int ref = hole + granules;
    arena.lock.lock();
    try {
      boolean ofKind = !arena.isFree(ref) && memory.kindOf(ref) == kind;
      VarHandle.loadLoadFence(); // See Memory.label.
      return ofKind && memory.getInt(ref, Block.OWNER_OFFSET) == owner;
    } finally {
      arena.lock.unlock();
    }
  }

  /** Returns the obstacle's new ref. The caller holds its owner, and must repoint it. */
  public int move() {
    int ref = hole + granules;
    int copy = memory.duplicate(ref, 0);
    arena.lock.lock();
    try {
      if (copy == NIL) {
        copy = hole;
        hole = arena.swapWithNext(hole);
      } else {
        granules = arena.joinWithNext(hole);
      }
      return copy;
    } finally {
      arena.lock.unlock();
    }
  }

  /** Leaves the obstacle where it is. Tells whether to go on, with a hole behind it. */
  public boolean skip() {
    if (isEnough()) {
      return false;
    }
    restartAt(hole + granules);
    return true;
  }

  @Override
  public void close() {
    if (hole != NIL) {
      memory.free(hole);
    }
  }

  private boolean isSmallHole(int ref) {
    return arena.isFree(ref) && arena.granulesOf(ref) < GOAL_GRANULES;
  }

  private void takeIn(int free, int size) {
    arena.take(free, Math.min(size, GOAL_GRANULES));
    granules = arena.joinWithNext(hole);
  }

  /** Trades the hole for the first small one from this block on, if the page has any. */
  private void restartAt(int block) {
    arena.lock.lock();
    try {
      int ref = block;
      while (arena.granulesOf(ref) > 0 && !isSmallHole(ref)) {
        ref += arena.granulesOf(ref);
      }
      granules = arena.granulesOf(ref);
      if (granules > 0) {
        arena.take(ref, granules);
      }
      close();
      hole = granules > 0 ? ref : NIL;
    } finally {
      arena.lock.unlock();
    }
  }
}
