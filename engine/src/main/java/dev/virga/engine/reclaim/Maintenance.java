package dev.virga.engine.reclaim;

import dev.virga.engine.item.Shard;
import dev.virga.engine.item.Shards;
import dev.virga.engine.item.Sweeper;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * The background thread. It sweeps, so that dead items go even if nobody needs their room, keeps
 * the next page of memory ready, and closes holes while the cache grows.
 */
public final class Maintenance implements AutoCloseable {
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** With work to do, the thread rests this many times as long as it has worked. */
  private static final int REST_FACTOR = 2;

  /** A worker that shares this thread's core may have to wait for the end of a burst. */
  private static final long BURST_NANOS = TimeUnit.MICROSECONDS.toNanos(250);

  private final Shards shards;
  private final Runnable tick;
  private final GrowthCompactor compactor;
  private final Thread thread;
  private int nextShard;
  private int idleShardsInARow;

  public Maintenance(Shards shards, Runnable tick) {
    this.shards = shards;
    this.tick = tick;
    this.compactor = new GrowthCompactor(shards);
    thread = new Thread(this::run, "virga-sweeper");
    thread.setDaemon(true);
    shards.memory.supply().onDemand(() -> LockSupport.unpark(thread));
    thread.start();
  }

  private void run() {
    long nextTick = System.nanoTime();
    while (!Thread.currentThread().isInterrupted()) {
      long start = System.nanoTime();
      boolean worked = false;
      try {
        shards.memory.supply().prepare();
        start = System.nanoTime();
        if (start - nextTick >= 0) {
          nextTick = start + TICK_NANOS;
          tick.run();
        }
        worked = sweepUntil(start + BURST_NANOS) || compactor.step();
      } catch (OutOfMemoryError e) {
        // The heap is short for a moment, and this thread must outlive that.
      }
      long end = System.nanoTime();
      LockSupport.parkNanos(
          Math.min(nextTick - end, worked ? (end - start) * REST_FACTOR : TICK_NANOS));
    }
  }

  /** Takes a step in one shard after another. False once a whole round has found no work. */
  private boolean sweepUntil(long endNanos) {
    do {
      Shard shard = shards.all[nextShard];
      nextShard = (nextShard + 1) % shards.all.length;
      idleShardsInARow =
          shard.call(locked -> locked.sweeper.step(Sweeper.Effort.STEADY))
              ? 0
              : idleShardsInARow + 1;
      if (idleShardsInARow == shards.all.length) {
        idleShardsInARow = 0;
        return false;
      }
    } while (System.nanoTime() - endNanos < 0);
    return true;
  }

  @Override
  public void close() {
    thread.interrupt();
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
