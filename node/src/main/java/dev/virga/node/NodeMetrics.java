package dev.virga.node;

import com.google.common.base.Suppliers;
import dev.virga.cluster.membership.NodeMembership;
import dev.virga.engine.store.EngineStats;
import dev.virga.engine.store.Limits;
import dev.virga.transport.http.Metrics;
import java.time.Duration;
import java.util.function.Supplier;

/** A node's own metrics. */
final class NodeMetrics {
  private NodeMetrics() {}

  static void register(Node node, Metrics metrics) {
    // One reading serves a whole scrape.
    Supplier<EngineStats> engine =
        Suppliers.memoizeWithExpiration(node.engine::stats, Duration.ofMillis(20));
    Limits limits = node.engine.limits();
    metrics.commands(() -> node.workers.stream().map(worker -> worker.requests).toList());
    metrics.counter(
        "hits", "Reads that found their item", () -> CommandStats.reads(node.workers, true));
    metrics.counter("misses", "Reads that did not", () -> CommandStats.reads(node.workers, false));
    metrics.counter("evictions", "Live items removed to make room", () -> engine.get().evictions());
    metrics.counter(
        "reclaimed", "Expired, flushed or moved items removed", () -> engine.get().reclaimed());
    metrics.counter(
        "out.of.memory", "Writes refused for lack of memory", () -> engine.get().refusals());
    metrics.gauge("items", "Items stored", () -> engine.get().items());
    metrics.gauge(
        "memory.used.bytes",
        "Item memory in use, the index included",
        () -> engine.get().usedBytes());
    metrics.gauge("memory.limit.bytes", "The limit of item memory", limits::memoryBytes);
    metrics.gauge(
        "memory.sticky.bytes",
        "Item memory that sticky items use",
        () -> engine.get().stickyBytes());
    metrics.flag("ready", "Whether the node serves its share of the keys", node::isReady);
    ClusterRole role = node.role;
    if (role != null) {
      NodeMembership membership = role.membership;
      HandOverProgress moved = role.handOver.progress;
      metrics.counter(
          "handover.items", "Items given to or taken from other nodes", moved.items::sum);
      metrics.counter("handover.bytes", "Their size", moved.bytes::sum);
      metrics.counter(
          "handover.failures", "Hand-overs that left items behind", moved.failures::sum);
      metrics.gauge(
          "handover.items.left", "Items still to be moved, about", role.handOver::itemsLeft);
      metrics.zooKeeper(
          membership::isConnected,
          () -> membership.ownership().ring().members().size(),
          membership::ringChanges);
    }
  }
}
