package dev.virga.cluster.membership;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether what this process knows about the ring may still be acted on.
 *
 * <p>A process that was paused may have been expelled meanwhile, and will not hear so before it has
 * read its first requests. So a thread keeps pushing a deadline ahead, and if it ever finds that it
 * has missed it, only ZooKeeper can renew the lease. A session survives any pause of up to two
 * thirds of its timeout, and the deadline is one third ahead.
 *
 * <p>While the process runs on, losing ZooKeeper does not end the lease, unless it is fenced.
 */
public final class Lease {
  private final LongSupplier nanoClock;
  private final @Nullable Fence fence;
  private volatile long validUntilNanos;
  private Duration timeout;
  private long lapsedAtNanos;
  private boolean lapsed;

  Lease(LongSupplier nanoClock, Duration timeout, boolean fenced) {
    this.nanoClock = nanoClock;
    this.timeout = timeout;
    long now = nanoClock.getAsLong();
    fence = fenced ? new Fence(now) : null;
    renewFrom(now);
  }

  /** Ask after reading requests and before running them: once for a batch is enough. */
  public boolean isValid() {
    return nanoClock.getAsLong() - validUntilNanos < 0;
  }

  /** Notes that ZooKeeper showed the session and the ring as they were at or after this time. */
  synchronized void confirm(long atNanos, Duration timeout) {
    this.timeout = timeout;
    if (lapsed || fence != null) {
      renewFrom(atNanos);
    }
  }

  /** Whether it is time for another write to ZooKeeper; see {@link Fence}. */
  synchronized boolean needsContact() {
    return fence != null && fence.needsContact(nanoClock.getAsLong(), timeout);
  }

  /** Notes that a write that began at this time has just succeeded. */
  synchronized void noteContact(long startNanos, Duration timeout) {
    requireNonNull(fence).noteContact(startNanos, nanoClock.getAsLong(), timeout);
  }

  /** To be called many times in each third of the timeout. */
  synchronized State tick() {
    long now = nanoClock.getAsLong();
    if (now - validUntilNanos < 0) {
      renewFrom(now);
      return State.VALID;
    }
    if (!lapsed) {
      lapsed = true;
      lapsedAtNanos = now;
    }
    return fence != null || now - lapsedAtNanos < timeout.toNanos()
        ? State.LAPSED
        : State.UNCONFIRMABLE;
  }

  /** Carries on without ZooKeeper's word. The caller has let go of all that could be stale. */
  synchronized void renewUnconfirmed() {
    renewFrom(nanoClock.getAsLong());
  }

  private void renewFrom(long nanos) {
    lapsed = false;
    long deadline = nanos + timeout.toNanos() / 3;
    long limit = fence == null ? deadline : fence.closesAtNanos(timeout);
    validUntilNanos = limit - deadline < 0 ? limit : deadline;
  }

  /** What a tick found. */
  enum State {
    VALID,
    LAPSED,
    /** It lapsed a whole timeout ago, and ZooKeeper has not been reached since. */
    UNCONFIRMABLE
  }
}
