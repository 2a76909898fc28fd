package dev.virga.node.role;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.membership.NodeMembership;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.node.handover.HandOver;
import dev.virga.node.handover.SelfCall;
import dev.virga.node.replication.Replication;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import dev.virga.transport.security.Security;
import dev.virga.transport.serve.Listener;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A node's part in a cluster. */
public final class ClusterRole implements AutoCloseable {
  /** As in {@code NodeConfig.Joining}. */
  public record Terms(
      ClusterConfig cluster,
      boolean fenced,
      boolean cold,
      Duration drainTimeout,
      long megabytesPerSecond,
      String zone) {}

  public static final Slice NO_CLUSTER = Replies.line("ERROR not using ZooKeeper");

  public final NodeMembership membership;
  public final HandOver handOver;
  public final Replication replication;
  public final Heartbeat heartbeat;
  public final boolean fenced;

  private final Duration drainTimeout;

  /** {@code onHang} is told if the node finds itself hung, once it has left the ring. */
  public ClusterRole(Terms terms, String name, Engine engine, Listener listener, Runnable onHang) {
    fenced = terms.fenced();
    drainTimeout = terms.drainTimeout();
    handOver =
        new HandOver(name, engine, listener, listener.security(), terms.megabytesPerSecond());
    CompletableFuture<NodeMembership> joined = new CompletableFuture<>();
    replication =
        new Replication(
            new Replication.Host(name, engine, listener, handOver, joined::join),
            terms.zone(),
            fenced);
    handOver.keepInformed(replication);
    membership = new NodeMembership(terms.cluster(), name, fenced, terms.cold(), handOver);
    joined.complete(membership);
    handOver.onEnd(membership::refresh);
    heartbeat =
        new Heartbeat(
            () -> {
              listener.awaitBatches();
              engine.stats(); // Takes every shard's lock.
            },
            () -> {
              membership.abandon();
              onHang.run();
            });
  }

  /** To be called once the node takes connections. Meanwhile it connects to ZooKeeper. */
  public void prepare(Listener listener) {
    Security security = listener.security();
    // Its own port by the shortest way, unless a certificate must match the name.
    InetSocketAddress bound = listener.address();
    InetAddress host =
        bound.getAddress().isAnyLocalAddress()
            ? InetAddress.getLoopbackAddress()
            : bound.getAddress();
    String address =
        security.tls() != null
            ? membership.name()
            : HostAndPort.fromParts(InetAddresses.toAddrString(host), bound.getPort()).toString();
    try {
      SelfCall.runOnce(address, security);
    } finally {
      handOver.notePrepared();
      membership.refresh();
    }
  }

  public static boolean isReadyOrAlone(@Nullable ClusterRole role) {
    return role == null || role.isReady();
  }

  public boolean isReady() {
    return membership.phase() == NodeMembership.Phase.REGISTERED && membership.lease().isValid();
  }

  /** Whether no key is changing hands, or about to. */
  public boolean isAtRest() {
    return !membership.ownership().alert() && !handOver.isReceiving();
  }

  /** Answers {@code drain}, which only starts it. */
  public Slice drain() {
    return switch (membership.drain()) {
      case STARTED -> Replies.OK;
      case NO_OTHER_NODE -> Replies.line("SERVER_ERROR no other node is there to take the items");
      case NO_ZOOKEEPER ->
          Replies.line(
              "SERVER_ERROR cannot reach ZooKeeper to see that another node stays; try again when it is back");
    };
  }

  public void leave() {
    membership.leave(drainTimeout);
  }

  /** The reply to {@code stats handover}. */
  public StatLines handOverStats() {
    return new StatLines()
        .put("handover_phase", membership.phase().name().toLowerCase(Locale.ROOT))
        .put("handover_items", handOver.progress.recentItems())
        .put("handover_bytes", handOver.progress.recentBytes())
        .put("handover_items_left", handOver.itemsLeft())
        .put("handover_fetches", handOver.progress.fetches.sum())
        .put("handover_failures", handOver.progress.failures.sum());
  }

  @Override
  public void close() {
    heartbeat.close();
    handOver.stopReceiving();
    membership.close();
    replication.close();
  }
}
