package dev.virga.engine.reclaim;

import dev.virga.engine.item.Shards;
import dev.virga.engine.memory.Clearing;
import dev.virga.engine.memory.Memory;

/**
 * Closes holes in a cache that is not full yet. If it takes more pages although it has many holes,
 * they are of sizes that nothing asks for, and would only add to the process's size.
 *
 * <p>For one thread.
 */
public final class GrowthCompactor {
  private static final int TOLERATED_SHARE_DIVISOR = 128;
  private static final long TOLERATED_BYTES = 1 << 20;

  /** Winning back a few holes moves many times their size, so it is done only a little. */
  private static final int CLEARINGS_FOR_FEW_HOLES = 8;

  /** From this share on, holes are worth a pass over all memory. */
  private static final int LARGE_SHARE_DIVISOR = 32;

  private final Memory memory;
  private final Compactor compactor;
  private long takenBytes;
  private long clearingsSinceGrowth;

  public GrowthCompactor(Shards shards) {
    this.memory = shards.memory;
    this.compactor = new Compactor(shards);
  }

  /** Makes one large hole of small ones, and tells whether there was reason to. */
  public boolean step() {
    if (memory.takenBytes() > takenBytes) {
      takenBytes = memory.takenBytes();
      clearingsSinceGrowth = 0;
    }
    if (clearingsSinceGrowth >= worthwhileClearings()) {
      clearingsSinceGrowth = Long.MAX_VALUE;
      return false;
    }
    clearingsSinceGrowth++;
    compactor.clear(Clearing.GOAL_BYTES);
    return true;
  }

  private long worthwhileClearings() {
    long holes = memory.scatteredBytes() - TOLERATED_BYTES;
    if (holes > takenBytes / LARGE_SHARE_DIVISOR) {
      return takenBytes / Clearing.GOAL_BYTES;
    }
    return holes > takenBytes / TOLERATED_SHARE_DIVISOR ? CLEARINGS_FOR_FEW_HOLES : 0;
  }
}
