package dev.virga.transport.socket;

import dev.virga.protocol.io.Output;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.EventLoop;
import java.util.ArrayDeque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One event loop, and what its connections take turns to use: the array that requests are read
 * into, and the windows that replies are composed in. An idle connection holds neither.
 *
 * <p>Only {@link #submit} and the counters may be used from another thread.
 */
public final class Loop {
  private static final Logger log = LoggerFactory.getLogger(Loop.class);

  /** How often one client may be read from before the loop's tasks and timers get to run. */
  public static final int READS_PER_TURN = 8;

  private static final int WINDOW_BYTES = 16 << 10;
  private static final int MAX_SPARE_WINDOWS = 64;

  public final EventLoop executor;
  public final Sockets sockets;
  public final ByteBufAllocator allocator;
  public final BufferBudget budget;
  public long bytesRead;
  public long bytesWritten;

  final SpareArrays spareArrays = new SpareArrays();
  final LargeBuffers largeBuffers;

  private final ArrayDeque<Output> spareWindows = new ArrayDeque<>();
  private final ArrayDeque<Runnable> endOfTurn = new ArrayDeque<>();
  private final Runnable endTurn = this::endTurn;
  private byte[] scratch = new byte[Inbound.SCRATCH_BYTES];

  private boolean turnEndIsScheduled;
  private long turn;

  public Loop(
      EventLoop executor, Sockets sockets, ByteBufAllocator allocator, BufferBudget budget) {
    this.sockets = sockets;
    this.executor = executor;
    this.allocator = allocator;
    this.budget = budget;
    largeBuffers = new LargeBuffers(allocator, budget);
  }

  /** Runs a task on this loop, between two batches of requests. */
  public <T> CompletableFuture<T> submit(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, executor);
  }

  /** The result can cancel the task. */
  public ScheduledFuture<?> after(long nanos, Runnable task) {
    return executor.schedule(task, nanos, TimeUnit.NANOSECONDS);
  }

  /** Runs a task once all sockets that are ready have been read, so that writes can be batched. */
  public void atEndOfTurn(Runnable task) {
    scheduleTurnEnd();
    endOfTurn.add(task);
  }

  /** A number that differs once the loop has run its tasks. */
  public long turn() {
    scheduleTurnEnd();
    return turn;
  }

  byte[] scratch() {
    return scratch;
  }

  /** Leaves the present scratch array to a connection that still has slices of it. */
  void replaceScratch() {
    scratch = spareArrays.take(Inbound.SCRATCH_BYTES, Inbound.SCRATCH_BYTES);
  }

  Output borrowWindow() {
    return spareWindows.isEmpty() ? new Output(WINDOW_BYTES) : spareWindows.pop();
  }

  void returnWindow(Output window) {
    window.drainTo(null);
    if (spareWindows.size() < MAX_SPARE_WINDOWS) {
      spareWindows.push(window);
    }
  }

  private void scheduleTurnEnd() {
    if (!turnEndIsScheduled) {
      turnEndIsScheduled = true;
      executor.execute(endTurn);
    }
  }

  private void endTurn() {
    turn++;
    turnEndIsScheduled = false;
    for (int left = endOfTurn.size(); left > 0; left--) {
      try {
        endOfTurn.remove().run();
      } catch (RuntimeException | OutOfMemoryError e) {
        log.error("A deferred task failed", e);
      }
    }
  }
}
