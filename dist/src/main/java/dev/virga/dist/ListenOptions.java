package dev.virga.dist;

import dev.virga.admin.option.Units;
import dev.virga.engine.api.Dialect;
import dev.virga.transport.ListenConfig;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how a node or router listens. */
final class ListenOptions {
  static final String LOOPBACK = "127.0.0.1";

  @Option(
      names = {"-l", "--listen"},
      paramLabel = "ADDR",
      description = "Address to listen on (default: 127.0.0.1).")
  String host = LOOPBACK;

  @Option(
      names = {"-p", "--port"},
      paramLabel = "PORT",
      description = "Port to listen on; 0 for any free one (default: 11211).")
  int port = 11211;

  @Option(
      names = {"-c", "--max-connections"},
      paramLabel = "N",
      description = "Most client connections (default: 1024).")
  int maxConnections = ListenConfig.DEFAULT_MAX_CONNECTIONS;

  @Option(
      names = {"-t", "--threads"},
      paramLabel = "N",
      description = "Worker threads (default: one for each core).")
  int threads = Math.min(Runtime.getRuntime().availableProcessors(), ListenConfig.MAX_THREADS);

  @Option(
      names = "--http-port",
      paramLabel = "PORT",
      description = "Port for metrics, health checks and the router's status page.")
  @Nullable Integer httpPort;

  @Option(
      names = "--strict-arcus",
      description =
          "Refuse what ARCUS refuses and memcached takes: keys with no valid prefix, and a lifetime"
              + " of -1 without -g.")
  boolean strictArcus;

  ListenConfig toConfig() {
    return new ListenConfig(
            address(host, "-p", port),
            Units.within("-c", maxConnections, 1, ListenConfig.MAX_CONNECTIONS),
            Units.within("-t", threads, 1, ListenConfig.MAX_THREADS))
        .with(strictArcus ? Dialect.ARCUS : Dialect.MEMCACHED)
        .withHttpPort(httpPort == null ? null : Units.within("--http-port", httpPort, 0, 65_535));
  }

  static InetSocketAddress address(String host, String portFlag, int port) {
    InetSocketAddress address =
        new InetSocketAddress(host, Units.within(portFlag, port, 0, 65_535));
    if (address.isUnresolved()) {
      throw new IllegalArgumentException(
          "-l must be an address of this machine, and " + host + " does not resolve");
    }
    return address;
  }
}
