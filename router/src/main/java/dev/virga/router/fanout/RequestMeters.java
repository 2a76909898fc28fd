package dev.virga.router.fanout;

import dev.virga.protocol.Operation;
import dev.virga.transport.metrics.Metrics;
import java.util.function.DoubleConsumer;

/** The metrics that requests write to as they pass. The others are read at each scrape. */
public final class RequestMeters {
  private final Metrics metrics;
  private final DoubleConsumer fanOutWidth;

  public RequestMeters(Metrics metrics) {
    this.metrics = metrics;
    fanOutWidth =
        metrics.histogram(
            "fanout.width", "Nodes that a multi-key request is sent to", 1, 2, 4, 8, 16, 32, 64);
  }

  void recordWidth(int nodes) {
    fanOutWidth.accept(nodes);
  }

  void recordLatency(Operation operation, long nanos) {
    metrics.recordLatency(operation, nanos);
  }
}
