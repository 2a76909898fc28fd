package dev.virga.transport.metrics;

import static java.util.Objects.requireNonNull;

import dev.virga.protocol.Protocol;
import dev.virga.protocol.command.Operation;
import dev.virga.transport.http.HttpPort;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Tls;
import dev.virga.transport.security.Users;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.RequestCounts;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleConsumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A server's metrics, all named {@code virga_*}. Counters and gauges are read from the server's own
 * figures at each scrape, so they cost a request nothing. No label ever takes a client's text.
 */
public final class Metrics implements HttpPort.Scrapable, AutoCloseable {
  private static final Duration[] LATENCY_BUCKETS =
      LongStream.of(5, 25, 100, 250, 1000, 2500, 10_000, 50_000, 250_000, 1_000_000)
          .mapToObj(micros -> Duration.ofNanos(micros * 1000))
          .toArray(Duration[]::new);

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final JvmGcMetrics garbageCollection = new JvmGcMetrics();
  private final Map<String, Timer> latencies = new ConcurrentHashMap<>();

  /** Micrometer holds what a counter reads only weakly. */
  private final List<LongSupplier> sources = new CopyOnWriteArrayList<>();

  /** Has the figures that every server shares. */
  public Metrics(Listener listener) {
    registry
        .config()
        .meterFilter(MeterFilter.deny(ProcessorNames::isMisnamed))
        .meterFilter(
            new MeterFilter() {
              @Override
              public Meter.Id map(Meter.Id id) {
                return id.withName("virga." + id.getName());
              }
            });
    List.of(
            garbageCollection,
            new JvmMemoryMetrics(),
            new JvmThreadMetrics(),
            new ProcessorMetrics(),
            new UptimeMetrics())
        .forEach(binder -> binder.bindTo(registry));
    gauge("connections", "Open client connections", () -> listener.stats().openConnections());
    gauge("connections.limit", "The most client connections allowed", listener::maxConnections);
    counter(
        "connections.accepted",
        "Client connections accepted",
        () -> listener.stats().totalConnections());
    counter(
        "connections.rejected",
        "Client connections over the limit",
        () -> listener.stats().rejectedConnections());
    counter("received.bytes", "Bytes from clients", () -> listener.stats().bytesRead());
    counter("sent.bytes", "Bytes to clients", () -> listener.stats().bytesWritten());
    gauge(
        "buffers.used.bytes",
        "Memory held for slow clients and large messages",
        listener.budget()::usedBytes);
    gauge("buffers.limit.bytes", "The budget for that memory", listener.budget()::limitBytes);
    security(listener.security());
  }

  private void security(Security security) {
    flag(
        "security.files.refused",
        "Whether a changed users, password or TLS file is unusable, so that the old one is in force",
        security::isRefusingFiles);
    Users users = security.users();
    if (users != null) {
      counter("logins", "Attempts to log in", users::logins);
      counter("login.failures", "Attempts to log in that failed", users::failedLogins);
      gauge(
          "old.password.connections",
          "Connections that logged in with a password that is being rotated out",
          users::oldPasswordConnections);
    }
    Tls tls = security.tls();
    if (tls != null && tls.expiry() != null) {
      counter("tls.handshake.failures", "TLS handshakes that failed", tls::failedHandshakes);
      gauge(
          "tls.certificate.expiry.timestamp.seconds",
          "When the certificate in use, or one of its chain, expires",
          () -> requireNonNull(tls.expiry()).getEpochSecond());
    }
  }

  /** Tags are names and values in turn. */
  public void counter(String name, String help, LongSupplier source, String... tags) {
    sources.add(source);
    FunctionCounter.builder(name, source, read -> (double) read.getAsLong())
        .description(help)
        .tags(tags)
        .register(registry);
  }

  public void gauge(String name, String help, LongSupplier source, String... tags) {
    Gauge.builder(name, source::getAsLong).description(help).tags(tags).register(registry);
  }

  /** A gauge that is 1 or 0. */
  public void flag(String name, String help, BooleanSupplier source) {
    gauge(name, help, () -> source.getAsBoolean() ? 1 : 0);
  }

  public DoubleConsumer histogram(String name, String help, double... buckets) {
    return DistributionSummary.builder(name)
            .description(help)
            .serviceLevelObjectives(buckets)
            .register(registry)
        ::record;
  }

  /** Exposes the counts of each command. */
  public void commands(Supplier<List<RequestCounts>> loops) {
    for (Protocol protocol : Protocol.values()) {
      Supplier<Stream<RequestCounts.OfProtocol>> counts =
          () -> loops.get().stream().map(loop -> loop.of(protocol));
      for (Operation verb : protocol.verbs()) {
        counter(
            "requests",
            "Requests, by command",
            () -> counts.get().mapToLong(loop -> loop.requests(verb)).sum(),
            "command",
            verb.metricLabel());
        counter(
            "errors",
            "Requests that were answered with an error",
            () -> counts.get().mapToLong(loop -> loop.errors(verb)).sum(),
            "command",
            verb.metricLabel());
      }
    }
  }

  /** The membership's state in ZooKeeper. */
  public void zooKeeper(
      BooleanSupplier connected, LongSupplier ringSize, LongSupplier ringChanges) {
    flag("zookeeper.connected", "Whether ZooKeeper can be reached", connected);
    gauge("ring.nodes", "Nodes in the ring", ringSize);
    counter("ring.changes", "Times that the ring changed", ringChanges);
  }

  /** For one event loop. Its requests are timed if there are metrics. */
  public static RequestCounts requestCounts(@Nullable Metrics metrics) {
    return new RequestCounts(metrics == null ? null : metrics::recordLatency);
  }

  private void recordLatency(Operation operation, long nanos) {
    latencies
        .computeIfAbsent(
            operation.metricLabel(),
            command ->
                Timer.builder("request.duration")
                    .description("Time to serve a request, from a sample")
                    .tag("command", command)
                    .serviceLevelObjectives(LATENCY_BUCKETS)
                    .register(registry))
        .record(nanos, TimeUnit.NANOSECONDS);
  }

  @Override
  public String scrape(boolean withDeprecated) {
    return registry.scrape() + ProcessorNames.lines(withDeprecated);
  }

  @Override
  public void close() {
    garbageCollection.close();
    registry.close();
  }
}
