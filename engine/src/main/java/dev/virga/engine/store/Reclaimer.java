package dev.virga.engine.store;

import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.store.Sweeper.Effort;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Makes room for a write that found none: first from the dead, then by closing up holes, and only
 * then from the living. It runs between attempts of the write, with no lock held, so it is free to
 * work in any shard and can never pull an item from under its own caller.
 */
final class Reclaimer {
  /** Free memory to aim for beyond the need, so that small writes come here once in many times. */
  private static final int HEADROOM_BYTES = 16 << 10;

  /** Holes are closed up once they come to this part of the memory. */
  private static final int FRAGMENTATION_DIVISOR = 32;

  /** The sweep gets this many steps in a row that free nothing, before something is evicted. */
  private static final int IDLE_SWEEP_STEPS = 32;

  private final Memory memory;
  private final Shards shards;
  private final Timeline timeline;
  private final Limits limits;
  private final Compactor compactor;
  private final @Nullable Evictor evictor;

  Reclaimer(
      Memory memory,
      Shards shards,
      Timeline timeline,
      Limits limits,
      Compactor compactor,
      boolean evict) {
    this.memory = memory;
    this.shards = shards;
    this.timeline = timeline;
    this.limits = limits;
    this.compactor = compactor;
    this.evictor = evict ? new Evictor(shards.all, shards.sizer, memory) : null;
  }

  boolean evicts() {
    return evictor != null;
  }

  /** Whether so much could be had at all. If not, emptying the cache for it would be in vain. */
  boolean couldFit(long bytes) {
    return bytes + shards.fixedBytes() + limits.stickyUsed() <= memory.limitBytes();
  }

  /**
   * Tells whether it is worth trying again.
   *
   * @param blockBytes what is needed in one block
   * @param totalBytes what is needed in all
   */
  boolean makeRoom(int blockBytes, long totalBytes, Slice spared) {
    long wanted = totalBytes + (evictor == null ? 0 : HEADROOM_BYTES);
    long fragmented = Math.max(wanted, memory.limitBytes() / FRAGMENTATION_DIVISOR);
    int sweepSteps = IDLE_SWEEP_STEPS;
    while (true) {
      long free = memory.freeBytes();
      if (free >= wanted && memory.hasBlock(blockBytes)) {
        return true;
      }
      if (free >= fragmented && compactor.clear(blockBytes)) {
        return true;
      }
      if (freeBuried()) {
        continue;
      }
      if (sweepSteps > 0 && sweepStep(Effort.THRIFTY)) {
        sweepSteps = memory.freeBytes() > free ? IDLE_SWEEP_STEPS : sweepSteps - 1;
        continue;
      }
      sweepSteps = 0;
      if ((evictor == null || !evictor.step(spared)) && !sweepStep(Effort.THOROUGH)) {
        return memory.freeBytes() >= totalBytes
            && (memory.hasBlock(blockBytes) || compactor.clear(blockBytes));
      }
    }
  }

  /** Flushed sticky items hold their part of the allowance until a purge has found them. */
  boolean makeStickyRoom(long bytes) {
    for (Shard shard : shards.all) {
      while (shard.stickyItems > 0 && shard.sweeper.isPurging() && !limits.hasStickyRoom(bytes)) {
        shard.run(locked -> locked.sweeper.step(Effort.THOROUGH));
      }
    }
    return limits.hasStickyRoom(bytes);
  }

  /** The rest of a large collection that was evicted must go before another item does. */
  private boolean freeBuried() {
    for (Shard shard : shards.all) {
      if (!shard.graveyard.isEmpty()) {
        return shard.call(locked -> locked.sweeper.step(Effort.THRIFTY));
      }
    }
    return false;
  }

  /** One step in some shard that has work for its sweeper. */
  private boolean sweepStep(Effort effort) {
    long now = timeline.now();
    int first = ThreadLocalRandom.current().nextInt(shards.all.length);
    for (int i = 0; i < shards.all.length; i++) {
      Shard shard = shards.all[(first + i) % shards.all.length];
      if ((shard.sweeper.mayHaveWork(now, effort) || shard.invalidations.isFlushDue())
          && shard.call(locked -> locked.sweeper.step(effort))) {
        return true;
      }
    }
    return false;
  }
}
