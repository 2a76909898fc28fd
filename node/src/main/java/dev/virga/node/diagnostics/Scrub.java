package dev.virga.node.diagnostics;

import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineStats;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Answers {@code scrub}, and reports on it. The engine sweeps by itself, and keys that the ring
 * took away are dead already, so both kinds of scrub only have it look at every item now.
 */
public final class Scrub {
  private static final long POLL_MILLIS = 100;

  private final Engine engine;
  private @Nullable EngineStats before;
  private @Nullable EngineStats after;
  private String mode = "";
  private long startNanos;
  private long seconds;

  Scrub(Engine engine) {
    this.engine = engine;
  }

  public synchronized Slice start(List<String> arguments) {
    if (isRunning()) {
      return Replies.line("BUSY");
    }
    mode = arguments.isEmpty() ? "scrub" : "scrub stale";
    startNanos = System.nanoTime();
    before = engine.stats();
    after = null;
    engine.scrub();
    watch();
    return Replies.OK;
  }

  public synchronized StatLines stats() {
    boolean running = isRunning();
    StatLines stats = new StatLines().put("scrubber:status", running ? "running" : "stopped");
    if (before != null) {
      EngineStats latest = after == null ? engine.stats() : after;
      stats.put("scrubber:run_mode", mode);
      if (!running) {
        stats.put("scrubber:last_run", seconds);
      }
      stats
          .put("scrubber:visited", latest.swept() - before.swept())
          .put("scrubber:cleaned", latest.reclaimed() - before.reclaimed());
    }
    return stats;
  }

  /** Notes the end of a run, if it has come. */
  private boolean isRunning() {
    if (before != null && after == null) {
      EngineStats now = engine.stats();
      after = now.purging() ? null : now;
      seconds = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos);
    }
    return before != null && after == null;
  }

  private synchronized void watch() {
    if (isRunning() && !engine.isClosed()) {
      CompletableFuture.delayedExecutor(POLL_MILLIS, TimeUnit.MILLISECONDS, Runnable::run)
          .execute(this::watch);
    }
  }
}
