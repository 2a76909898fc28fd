package dev.virga.transport;

import dev.virga.engine.api.Dialect;
import dev.virga.transport.security.Security;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * How a server listens.
 *
 * @param address with the port 0 for any free one
 * @param httpPort on the same address; 0 for any free one, null for none
 * @param dialect that of its clients
 */
public record ListenConfig(
    InetSocketAddress address,
    int maxConnections,
    int threads,
    @Nullable Integer httpPort,
    Security security,
    Dialect dialect) {
  public static final int DEFAULT_MAX_CONNECTIONS = 1024;
  public static final int MAX_CONNECTIONS = 1_000_000;
  public static final int MAX_THREADS = 256;

  public ListenConfig {
    if (maxConnections < 1 || maxConnections > MAX_CONNECTIONS) {
      throw new IllegalArgumentException(
          "connections must be 1 to " + MAX_CONNECTIONS + ", not " + maxConnections);
    }
    if (threads < 1 || threads > MAX_THREADS) {
      throw new IllegalArgumentException(
          "threads must be 1 to " + MAX_THREADS + ", not " + threads);
    }
  }

  public ListenConfig(
      InetSocketAddress address,
      int maxConnections,
      int threads,
      @Nullable Integer httpPort,
      Security security) {
    this(address, maxConnections, threads, httpPort, security, Dialect.MEMCACHED);
  }

  public ListenConfig(InetSocketAddress address, int maxConnections, int threads) {
    this(address, maxConnections, threads, null, Security.NONE);
  }

  public ListenConfig withHttpPort(@Nullable Integer port) {
    return new ListenConfig(address, maxConnections, threads, port, security, dialect);
  }

  public ListenConfig with(Security guard) {
    return new ListenConfig(address, maxConnections, threads, httpPort, guard, dialect);
  }

  public ListenConfig with(Dialect rules) {
    return new ListenConfig(address, maxConnections, threads, httpPort, security, rules);
  }

  /** On 127.0.0.1, with the default limits. */
  public static ListenConfig loopback(int port) {
    return new ListenConfig(
        new InetSocketAddress(InetAddress.getLoopbackAddress(), port),
        DEFAULT_MAX_CONNECTIONS,
        Runtime.getRuntime().availableProcessors());
  }
}
