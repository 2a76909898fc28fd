package dev.virga.transport.serve;

import dev.virga.transport.socket.Loop;
import java.util.concurrent.TimeUnit;

/** Has a request that cannot run yet tried again every few milliseconds, for a limited time. */
@SuppressWarnings("FutureReturnValueIgnored") // The timer ends by itself.
final class Retries {
  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(3);

  private final Loop loop;
  private final Runnable resume;
  private boolean scheduled;
  private boolean waiting;

  /** When the present wait began, if {@link #waiting}. */
  private long startNanos;

  Retries(Loop loop, Runnable resume) {
    this.loop = loop;
    this.resume = resume;
  }

  /** False, doing nothing, if the request has been tried for this long already. */
  boolean scheduleWithin(long nanos) {
    long now = System.nanoTime();
    if (!waiting) {
      waiting = true;
      startNanos = now;
    }
    if (now - startNanos > nanos) {
      return false;
    }
    if (!scheduled) {
      scheduled = true;
      loop.after(PAUSE_NANOS, this::retry);
    }
    return true;
  }

  void end() {
    waiting = false;
  }

  private void retry() {
    scheduled = false;
    resume.run();
  }
}
