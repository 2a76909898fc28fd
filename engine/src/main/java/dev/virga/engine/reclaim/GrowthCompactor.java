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

  /** The unused ends of the newest pages count as free too. */
  private static final long TOLERATED_BYTES = 4 << 20;

  /** Enough to win back an eighth of each new page. */
  private static final int CLEARINGS_PER_GROWTH = 8;

  private final Memory memory;
  private final Compactor compactor;
  private long takenBytes;
  private int clearingsLeft;

  public GrowthCompactor(Shards shards) {
    this.memory = shards.memory;
    this.compactor = new Compactor(shards);
  }

  /** Makes one large hole of small ones, and tells whether there was reason to. */
  public boolean step() {
    if (memory.takenBytes() > takenBytes) {
      takenBytes = memory.takenBytes();
      clearingsLeft = CLEARINGS_PER_GROWTH;
    }
    long holes = takenBytes - memory.usedBytes();
    if (clearingsLeft == 0 || holes < takenBytes / TOLERATED_SHARE_DIVISOR + TOLERATED_BYTES) {
      clearingsLeft = 0;
      return false;
    }
    clearingsLeft--;
    compactor.clear(Clearing.GOAL_BYTES);
    return true;
  }
}
