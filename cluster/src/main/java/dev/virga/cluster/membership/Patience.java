package dev.virga.cluster.membership;

import java.util.concurrent.TimeUnit;

/**
 * How long each party waits for the one before it when the ring changes. Each outlasts the one that
 * it waits for, so that a client hears the real reason.
 *
 * <p>After a failure the waits are short, since the other may be dead. In a planned change it has
 * just shown that it lives, by answering the {@link RingChangeLock}, and a slow answer beats an
 * error.
 */
public final class Patience {
  /**
   * A giver's, for those who still send it requests. Clients that hash by themselves do not say
   * when they have switched, so they get all of this. Later writes are refused, which is safe.
   */
  static final long GIVER_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  /** A request's, for its key. Under the router's default timeout. */
  public static final long REQUEST_NANOS = TimeUnit.MILLISECONDS.toNanos(550);

  /** A taker's, for the clerk. It outlasts a giver's, and leaves time to read all records. */
  static final long CLERK_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

  static final long PLANNED_CLERK_NANOS = TimeUnit.MILLISECONDS.toNanos(1600);
  static final long PLANNED_GIVER_NANOS = TimeUnit.MILLISECONDS.toNanos(1500);
  static final long PLANNED_REQUEST_NANOS = TimeUnit.SECONDS.toNanos(2);
  static final long PLANNED_ROUTER_NANOS = TimeUnit.SECONDS.toNanos(3);

  private Patience() {}
}
