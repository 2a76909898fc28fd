package dev.virga.router.execute;

import dev.virga.cluster.membership.RouterMembership;
import dev.virga.engine.api.SizeLimits;
import dev.virga.router.backend.Backends;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.fanout.RequestMeters;
import dev.virga.router.status.ClusterStats;
import dev.virga.transport.security.Login;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProtocolDetector;
import dev.virga.transport.serve.Session;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Gives each client of one event loop its session. */
public final class RouterWorker implements Listener.Worker {
  private static final long LEASE_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(550);

  final Backends backends;
  final Supplier<SizeLimits> limits;
  final ClusterStats stats;

  private final Listener listener;
  private final RouterMembership membership;
  private final @Nullable RequestMeters meters;

  public RouterWorker(
      Backends backends,
      Listener listener,
      RouterMembership membership,
      Supplier<SizeLimits> limits,
      ClusterStats stats,
      @Nullable RequestMeters meters) {
    this.backends = backends;
    this.listener = listener;
    this.membership = membership;
    this.limits = limits;
    this.stats = stats;
    this.meters = meters;
  }

  @Override
  public Session converseWith(ClientConnection connection) {
    Login login = listener.loginFor(connection);
    return new ProtocolDetector(
        protocols -> new TextSession(this, connection, login),
        protocols -> new RouterRespSession(this, connection, protocols, login));
  }

  ReplyQueue newQueue(ClientConnection connection) {
    return new ReplyQueue(backends, connection, meters);
  }

  boolean ringIsCurrent() {
    return membership.lease().isValid();
  }

  /**
   * For a request that cannot be routed now: why, or null if the connection is waiting to try
   * again.
   */
  @Nullable String obstacle(boolean ringIsCurrent, ClientConnection connection) {
    if (ringIsCurrent) {
      return "no node is registered";
    }
    return System.nanoTime() - connection.batchNanos() < LEASE_WAIT_NANOS
            && connection.waitUpTo(LEASE_WAIT_NANOS)
        ? null
        : "this router was paused, and has not heard from ZooKeeper since";
  }
}
