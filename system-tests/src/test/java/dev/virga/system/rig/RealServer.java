package dev.virga.system.rig;

import static org.awaitility.Awaitility.await;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/** One of Virga's peers, on a free port of the loopback. */
public final class RealServer implements AutoCloseable {
  public final int port = Ports.free();
  private final Process process;

  /** The command has a {@code %d} for the port. */
  public RealServer(String command) {
    List<String> words = Splitter.on(' ').splitToList(command.formatted(port));
    Tool.need("command -v " + words.get(0));
    try {
      process =
          new ProcessBuilder(words)
              .redirectErrorStream(true)
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    await()
        .atMost(Timeouts.PATIENCE)
        .ignoreExceptions()
        .untilAsserted(() -> new Client(port).close());
  }

  public static RealServer redis() {
    return new RealServer(
        System.getProperty("redis.server", "redis-server") + " --bind 127.0.0.1 --port %d --save ");
  }

  /**
   * Without its background threads, which would now and then hold an item, and so change how it
   * counts.
   */
  public static RealServer memcached() {
    return new RealServer(
        "memcached -u "
            + System.getProperty("user.name")
            + " -l 127.0.0.1 -p %d -U 0 -o no_lru_maintainer,no_lru_crawler");
  }

  @Override
  public void close() {
    Timeouts.join(process.destroyForcibly().onExit());
  }
}
