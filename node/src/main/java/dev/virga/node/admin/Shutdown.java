package dev.virga.node.admin;

import dev.virga.transport.serve.Listener;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Stops a node: it leaves the cluster, serves its open connections for a while, and lets go. */
public final class Shutdown {
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(50);
  private static final Duration DEFAULT_LINGER = Duration.ofSeconds(2);

  /** By default the wait ends once no connection has closed for this long. */
  private static final long QUIET_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  public final CompletableFuture<Boolean> stopped = new CompletableFuture<>();

  private final Listener listener;
  private final Runnable leaveCluster;
  private final Runnable release;
  private boolean begun;
  private volatile long deadlineNanos;
  private volatile boolean endsWhenQuiet;

  public Shutdown(Listener listener, Runnable leaveCluster, Runnable release) {
    this.listener = listener;
    this.leaveCluster = leaveCluster;
    this.release = release;
  }

  /**
   * Begins to stop, or sets the time that is left. False if under a second of that remains.
   *
   * @param linger null to wait only while clients are still leaving
   */
  public synchronized boolean request(@Nullable Duration linger) {
    long now = System.nanoTime();
    boolean inTime = !begun || deadlineNanos - now >= TimeUnit.SECONDS.toNanos(1);
    if (inTime) {
      endsWhenQuiet = linger == null;
      deadlineNanos = now + (linger == null ? DEFAULT_LINGER : linger).toNanos();
    }
    if (!begun) {
      begun = true;
      new Thread(this::stop, "virga-shutdown").start();
    }
    return inTime;
  }

  /** For a node that is hung, and so could not stop in good order. */
  public void abandon() {
    stopped.complete(false);
  }

  private void stop() {
    try {
      leaveCluster.run();
      listener.stopAccepting();
      linger();
      release.run();
    } finally {
      stopped.complete(true);
    }
  }

  private void linger() {
    int fewest = Integer.MAX_VALUE;
    long lastFallNanos = 0;
    long now;
    // At least once, which gives the reply to a shutdown command its time to leave.
    do {
      LockSupport.parkNanos(POLL_NANOS);
      now = System.nanoTime();
      int open = listener.stats().openConnections();
      lastFallNanos = open < fewest ? now : lastFallNanos;
      fewest = Math.min(fewest, open);
    } while (now - deadlineNanos < 0 && !(endsWhenQuiet && now - lastFallNanos >= QUIET_NANOS));
  }
}
