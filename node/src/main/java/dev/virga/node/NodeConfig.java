package dev.virga.node;

import com.google.common.net.HostAndPort;
import dev.virga.cluster.ClusterConfig;
import dev.virga.engine.store.EngineConfig;
import dev.virga.transport.ListenConfig;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a node starts with.
 *
 * @param joining null for a node that stands alone
 * @param dumpDirectory where {@code dump} and {@code cmdlog} may write; null forbids both
 */
public record NodeConfig(
    ListenConfig listen,
    EngineConfig engine,
    @Nullable Joining joining,
    @Nullable Path dumpDirectory) {
  /**
   * How a node joins a cluster.
   *
   * @param advertised the address to register, if not the one that it listens on
   * @param fenced whether it refuses requests while it is out of touch with ZooKeeper
   * @param cold whether it joins without taking its keys' items over
   * @param drainTimeout how long it may hand its items over when it is stopped
   * @param megabytesPerSecond the pace at which it takes items over; 0 for no limit
   * @param zone a name for the nodes that may fail together; empty for none
   */
  public record Joining(
      ClusterConfig cluster,
      @Nullable HostAndPort advertised,
      boolean fenced,
      boolean cold,
      Duration drainTimeout,
      long megabytesPerSecond,
      String zone) {
    public static final Duration DEFAULT_DRAIN_TIMEOUT = Duration.ofSeconds(20);
    public static final long DEFAULT_MEGABYTES_PER_SECOND = 32;

    public Joining {
      if (!zone.matches("[\\w.-]{0,64}")) {
        throw new IllegalArgumentException(
            "a zone has up to 64 letters, digits, dots, dashes and underscores");
      }
    }

    public Joining(
        ClusterConfig cluster,
        @Nullable HostAndPort advertised,
        boolean fenced,
        boolean cold,
        Duration drainTimeout,
        long megabytesPerSecond) {
      this(cluster, advertised, fenced, cold, drainTimeout, megabytesPerSecond, "");
    }

    public Joining(ClusterConfig cluster, @Nullable HostAndPort advertised, boolean fenced) {
      this(cluster, advertised, fenced, false, DEFAULT_DRAIN_TIMEOUT, DEFAULT_MEGABYTES_PER_SECOND);
    }
  }

  public NodeConfig(ListenConfig listen, EngineConfig engine) {
    this(listen, engine, null, null);
  }

  public NodeConfig joining(Joining joining) {
    return new NodeConfig(listen, engine, joining, dumpDirectory);
  }

  public NodeConfig dumpingTo(@Nullable Path directory) {
    return new NodeConfig(listen, engine, joining, directory);
  }

  /** What the node would like for network buffers. The launcher sizes the JVM by the same sum. */
  long bufferBytes() {
    return (48L << 20) + engine.memoryBytes() / 16 + 2L * engine.itemBytes();
  }
}
