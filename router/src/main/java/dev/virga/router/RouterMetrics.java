package dev.virga.router;

import dev.virga.transport.http.Metrics;
import dev.virga.transport.link.Call;
import java.util.Locale;
import java.util.function.DoubleConsumer;

/** A router's own metrics. */
final class RouterMetrics {
  final Metrics metrics;

  /** How many nodes a multi-key request goes to. */
  final DoubleConsumer fanOutWidth;

  RouterMetrics(Router router) {
    metrics = new Metrics(router.listener);
    fanOutWidth =
        metrics.histogram(
            "fanout.width", "Nodes that a multi-key request is sent to", 1, 2, 4, 8, 16, 32, 64);
    metrics.commands(() -> router.workers.stream().map(worker -> worker.requests).toList());
    metrics.counter(
        "node.timeouts",
        "Requests that a node did not answer in time",
        () -> router.sum(counts -> counts.failures(Call.Failure.TIMED_OUT)));
    for (Call.Failure failure : Call.Failure.values()) {
      metrics.counter(
          "node.failures",
          "Requests to nodes that got no reply",
          () -> router.sum(counts -> counts.failures(failure)),
          "reason",
          failure.name().toLowerCase(Locale.ROOT));
    }
    metrics.counter(
        "degraded.replies",
        "Reads answered without some node's keys",
        () -> router.sum(counts -> counts.degradedReplies));
    metrics.flag("ready", "Whether the router knows of a node", router::isReady);
    metrics.zooKeeper(
        router.membership::isConnected, () -> router.ring().members().size(), router::ringChanges);
  }
}
