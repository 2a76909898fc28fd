package dev.virga.node;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import dev.virga.cluster.membership.NodeMembership;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.StatLines;
import dev.virga.transport.security.Security;
import dev.virga.transport.serve.Listener;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Locale;

/** A node's part in a cluster. */
final class ClusterRole implements AutoCloseable {
  final NodeMembership membership;
  final HandOver handOver;
  final Heartbeat heartbeat;
  final boolean fenced;

  private final Duration drainTimeout;

  ClusterRole(NodeConfig.Joining joining, String name, Node node) {
    fenced = joining.fenced();
    drainTimeout = joining.drainTimeout();
    handOver =
        new HandOver(
            name,
            node.engine,
            node.listener,
            node.config.listen().security(),
            joining.megabytesPerSecond());
    membership = new NodeMembership(joining.cluster(), name, fenced, joining.cold(), handOver);
    handOver.onEnd(membership::refresh);
    heartbeat =
        new Heartbeat(
            () -> {
              node.listener.awaitBatches();
              node.engine.stats(); // Takes every shard's lock.
            },
            () -> {
              membership.abandon();
              node.shutdown.abandon();
            });
  }

  /** To be called once the node takes connections. Meanwhile it connects to ZooKeeper. */
  void prepare(Listener listener, Security security) {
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
      Rehearsal.runOnce(address, security);
    } finally {
      handOver.notePrepared();
      membership.refresh();
    }
  }

  boolean isReady() {
    return membership.phase() == NodeMembership.Phase.REGISTERED && membership.lease().isValid();
  }

  /** Whether no key is changing hands, or about to. */
  boolean isAtRest() {
    return !membership.ownership().alert() && !handOver.isReceiving();
  }

  /** Answers {@code drain}, which only starts it. */
  Slice drain() {
    return switch (membership.drain()) {
      case STARTED -> Replies.OK;
      case NO_OTHER_NODE -> Replies.line("SERVER_ERROR no other node is there to take the items");
      case NO_ZOOKEEPER ->
          Replies.line(
              "SERVER_ERROR cannot reach ZooKeeper to see that another node stays; try again when it is back");
    };
  }

  void leave() {
    membership.leave(drainTimeout);
  }

  /** The reply to {@code stats handover}. */
  StatLines handOverStats() {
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
  }
}
