package dev.virga.transport.metrics;

import io.micrometer.core.instrument.Meter;
import java.time.Duration;

/**
 * Stands in for two of Micrometer's meters, whose names break Prometheus's conventions and yet are
 * in people's dashboards.
 *
 * <p>{@code system_cpu_count} is within the rules once it has no type. {@code
 * process_cpu_time_ns_total} cannot be, so {@code process_cpu_seconds_total} succeeds it.
 */
final class ProcessorNames {
  private ProcessorNames() {}

  static boolean isMisnamed(Meter.Id id) {
    return id.getName().endsWith("system.cpu.count") || id.getName().endsWith("process.cpu.time");
  }

  static String lines(boolean withDeprecated) {
    long nanos = ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO).toNanos();
    int processors = Runtime.getRuntime().availableProcessors();
    String lines =
        family("system_cpu_count", "untyped", "Processors that the JVM can use", processors)
            + family("process_cpu_seconds_total", "counter", "CPU time used", nanos / 1e9);
    return withDeprecated
        ? lines
            + family(
                "process_cpu_time_ns_total",
                "counter",
                "Deprecated: use virga_process_cpu_seconds_total",
                nanos)
        : lines;
  }

  private static String family(String name, String type, String help, Number value) {
    return String.format(
        "# HELP virga_%1$s %2$s\n# TYPE virga_%1$s %3$s\nvirga_%1$s %4$s\n",
        name, help, type, value);
  }
}
