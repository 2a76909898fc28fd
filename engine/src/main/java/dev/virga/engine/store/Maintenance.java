package dev.virga.engine.store;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * The background thread. It sweeps, so that dead items go even if nobody needs their room, and
 * keeps the next page of memory ready.
 */
final class Maintenance implements AutoCloseable {
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** With work to do, the thread rests this many times as long as it has worked. */
  private static final int REST_FACTOR = 2;

  private final Thread thread;

  Maintenance(Engine engine) {
    thread = new Thread(() -> run(engine), "virga-sweeper");
    thread.setDaemon(true);
    engine.memory.supply().onDemand(() -> LockSupport.unpark(thread));
    thread.start();
  }

  private static void run(Engine engine) {
    long nextTick = System.nanoTime();
    while (!Thread.currentThread().isInterrupted()) {
      long start = System.nanoTime();
      boolean worked = false;
      try {
        engine.memory.supply().prepare();
        start = System.nanoTime();
        if (start - nextTick >= 0) {
          nextTick = start + TICK_NANOS;
          engine.tick();
        }
        worked = engine.sweep();
      } catch (OutOfMemoryError e) {
        // The heap is short for a moment, and this thread must outlive that.
      }
      long end = System.nanoTime();
      LockSupport.parkNanos(
          Math.min(nextTick - end, worked ? (end - start) * REST_FACTOR : TICK_NANOS));
    }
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
