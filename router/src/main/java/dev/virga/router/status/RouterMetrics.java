package dev.virga.router.status;

import dev.virga.router.backend.Backends;
import dev.virga.transport.link.Call;
import dev.virga.transport.metrics.Metrics;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleConsumer;

/** The metrics of what a router's loops have counted. */
public final class RouterMetrics {
  private RouterMetrics() {}

  public static void register(Metrics metrics, List<Backends> loops) {
    metrics.commands(() -> loops.stream().map(loop -> loop.requests).toList());
    metrics.counter(
        "node.timeouts",
        "Requests that a node did not answer in time",
        () -> Backends.sum(loops, counts -> counts.failures(Call.Failure.TIMED_OUT)));
    for (Call.Failure failure : Call.Failure.values()) {
      metrics.counter(
          "node.failures",
          "Requests to nodes that got no reply",
          () -> Backends.sum(loops, counts -> counts.failures(failure)),
          "reason",
          failure.name().toLowerCase(Locale.ROOT));
    }
    metrics.counter(
        "degraded.replies",
        "Reads answered without some node's keys",
        () -> Backends.sum(loops, counts -> counts.degradedReplies));
  }

  public static DoubleConsumer fanOutWidths(Metrics metrics) {
    return metrics.histogram(
        "fanout.width", "Nodes that a multi-key request is sent to", 1, 2, 4, 8, 16, 32, 64);
  }
}
