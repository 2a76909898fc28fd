package dev.virga.node.admin;

import com.google.common.base.Suppliers;
import dev.virga.cluster.membership.NodeMembership;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineStats;
import dev.virga.engine.store.Limits;
import dev.virga.node.handover.HandOverProgress;
import dev.virga.node.replication.Figures;
import dev.virga.node.replication.Replication;
import dev.virga.node.role.ClusterRole;
import dev.virga.node.stats.NodeCounts;
import dev.virga.transport.metrics.Metrics;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A node's own metrics. */
public final class NodeMetrics {
  private NodeMetrics() {}

  public static void register(
      Metrics metrics, Engine engine, NodeCounts counts, @Nullable ClusterRole role) {
    // One reading serves a whole scrape.
    Supplier<EngineStats> stats =
        Suppliers.memoizeWithExpiration(engine::stats, Duration.ofMillis(20));
    Limits limits = engine.limits();
    metrics.commands(counts::requests);
    metrics.counter("hits", "Reads that found their item", () -> counts.reads(true));
    metrics.counter("misses", "Reads that did not", () -> counts.reads(false));
    metrics.counter("evictions", "Live items removed to make room", () -> stats.get().evictions());
    metrics.counter(
        "reclaimed", "Expired, flushed or moved items removed", () -> stats.get().reclaimed());
    metrics.counter(
        "out.of.memory", "Writes refused for lack of memory", () -> stats.get().refusals());
    metrics.counter(
        "misdated.writes",
        "Writes whose lifetime was over 30 days, and so was read as a past date",
        counts::misdatedWrites);
    metrics.gauge("items", "Items stored", () -> stats.get().items());
    metrics.gauge(
        "memory.used.bytes",
        "Item memory in use, the index included",
        () -> stats.get().usedBytes());
    metrics.gauge("memory.limit.bytes", "The limit of item memory", limits::memoryBytes);
    metrics.gauge(
        "memory.sticky.bytes",
        "Item memory that sticky items use",
        () -> stats.get().stickyBytes());
    metrics.flag(
        "ready",
        "Whether the node serves its share of the keys",
        () -> ClusterRole.isReadyOrAlone(role));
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
      registerReplication(metrics, role.replication);
      metrics.zooKeeper(
          membership::isConnected,
          () -> membership.ownership().ring().members().size(),
          membership::ringChanges);
    }
  }

  private static void registerReplication(Metrics metrics, Replication replication) {
    Supplier<Figures> now =
        Suppliers.memoizeWithExpiration(replication::figures, Duration.ofMillis(20));
    metrics.gauge(
        "replication.missing.backups",
        "Nodes that should have copies of this one's items, and lack some",
        () -> now.get().missingBackups());
    metrics.gauge(
        "replication.stalled.backups",
        "Backups that are silent, so that writes to their keys are refused",
        () -> now.get().stalledBackups());
    metrics.gauge(
        "replication.filling.backups",
        "Backups that are being filled",
        () -> now.get().fillingBackups());
    metrics.gauge(
        "replication.lag.bytes",
        "Changes that backups have yet to confirm",
        () -> now.get().lagBytes());
    metrics.counter(
        "replication.sent.bytes", "Changes and items sent to backups", () -> now.get().sentBytes());
    metrics.counter(
        "replication.fills", "Fills of a backup that have begun", () -> now.get().fills());
    metrics.counter(
        "replication.broken.streams",
        "Streams to a backup that have broken",
        () -> now.get().brokenStreams());
    metrics.gauge("copy.items", "Copies of other nodes' items", () -> now.get().copyItems());
    metrics.gauge("copy.bytes", "Their size", () -> now.get().copyBytes());
    metrics.counter(
        "copy.evictions", "Copies removed to make room", () -> now.get().evictedCopies());
    metrics.counter(
        "copy.refusals",
        "Copies that were not kept for lack of memory",
        () -> now.get().refusedCopies());
  }
}
