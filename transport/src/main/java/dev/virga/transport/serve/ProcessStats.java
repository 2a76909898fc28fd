package dev.virga.transport.serve;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** The statistics that describe a server's process, whether that is a node or a router. */
public final class ProcessStats {
  /** Virga's own version, as opposed to that of the protocol. */
  public static final String VERSION = readVersion();

  /** The unit of the times in /proc, on every Linux. */
  private static final double TICKS_PER_SECOND = 100;

  private final long startNanos = System.nanoTime();

  public long uptimeSeconds() {
    return TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos);
  }

  public StatLines identity() {
    return new StatLines()
        .put("pid", ProcessHandle.current().pid())
        .put("uptime", uptimeSeconds())
        .put("time", System.currentTimeMillis() / 1000)
        .put("version", Replies.PROTOCOL_VERSION)
        .put("libevent", "none")
        .put("pointer_size", Long.SIZE);
  }

  /** The rest of INFO's first section, and its second. */
  public String redisInfo(Listener listener) {
    return "virga_version:"
        + VERSION
        + "\nprocess_id:"
        + ProcessHandle.current().pid()
        + "\ntcp_port:"
        + listener.address().getPort()
        + "\nuptime_in_seconds:"
        + uptimeSeconds()
        + "\n\n# Clients\nconnected_clients:"
        + listener.stats().openConnections()
        + "\n";
  }

  public static void putCpuTimes(StatLines stats) {
    double user;
    double system = 0;
    try {
      String line = Files.readString(Path.of("/proc/self/stat"), ISO_8859_1);
      String[] fields = line.substring(line.lastIndexOf(')') + 2).split(" ", -1);
      user = Long.parseLong(fields[11]) / TICKS_PER_SECOND;
      system = Long.parseLong(fields[12]) / TICKS_PER_SECOND;
    } catch (IOException notLinux) {
      user =
          ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO).toNanos() / 1e9;
    }
    stats.put("rusage_user", String.format(Locale.ROOT, "%.6f", user));
    stats.put("rusage_system", String.format(Locale.ROOT, "%.6f", system));
  }

  private static String readVersion() {
    try (InputStream in = requireNonNull(ProcessStats.class.getResourceAsStream("version.txt"))) {
      return new String(in.readAllBytes(), US_ASCII).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
