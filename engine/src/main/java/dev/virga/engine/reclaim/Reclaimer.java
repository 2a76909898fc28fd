package dev.virga.engine.reclaim;

import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Shard;
import dev.virga.engine.item.Shards;
import dev.virga.engine.item.Sweeper.Effort;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Makes room for a write that found none: first from the dead, then by closing up holes, and only
 * then from the living. It runs between attempts of the write, with no lock held, so it is free to
 * work in any shard and can never pull an item from under its own caller.
 */
public final class Reclaimer {
  /** Free memory to aim for beyond the need, so that small writes come here once in many times. */
  private static final int HEADROOM_BYTES = 16 << 10;

  /** Holes are closed up once they come to this part of the memory. */
  private static final int FRAGMENTATION_DIVISOR = 32;

  /** The sweep gets this many steps in a row that free nothing, before something is evicted. */
  private static final int IDLE_SWEEP_STEPS = 32;

  private final Memory memory;
  private final Shards shards;
  private final Compactor compactor;
  private final @Nullable Evictor evictor;
  private final LongAdder refusals = new LongAdder();

  public Reclaimer(Shards shards, boolean evict) {
    this.memory = shards.memory;
    this.shards = shards;
    this.compactor = new Compactor(shards);
    this.evictor = evict ? new Evictor(shards.all, shards.sizer, memory) : null;
  }

  public boolean evicts() {
    return evictor != null;
  }

  /** Notes a write that was given up for lack of room. */
  public void countRefusal() {
    refusals.increment();
  }

  public long refusals() {
    return refusals.sum();
  }

  /** Whether so much could be had at all. If not, emptying the cache for it would be in vain. */
  public boolean couldFit(long bytes) {
    return bytes + shards.fixedBytes() + shards.sticky.usedBytes() <= memory.limitBytes();
  }

  /**
   * Tells whether it is worth trying again.
   *
   * @param blockBytes what is needed in one block
   * @param totalBytes what is needed in all
   */
  public boolean makeRoom(int blockBytes, long totalBytes, Slice spared) {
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

  /**
   * Flushed sticky items hold their part of the allowance until a purge has found them. It frees
   * more than was missing, since a write that starts over must first create its collection again.
   */
  public boolean makeStickyRoom(long bytes) {
    long wanted = bytes + Block.MAX_BYTES;
    for (Shard shard : shards.all) {
      while (shard.stickyItems > 0 && shard.sweeper.isPurging() && !shards.sticky.hasRoom(wanted)) {
        shard.run(locked -> locked.sweeper.step(Effort.THOROUGH));
      }
    }
    return shards.sticky.hasRoom(bytes);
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
    long now = shards.deadlines.now();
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
