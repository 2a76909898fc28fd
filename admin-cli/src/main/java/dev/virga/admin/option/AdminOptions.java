package dev.virga.admin.option;

import dev.virga.cluster.ClusterConfig;
import java.time.Duration;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options that all of {@code virga admin}'s commands share. */
public class AdminOptions {
  @Option(
      names = {"-z", "--zookeeper"},
      paramLabel = "HOST:PORT,...",
      scope = ScopeType.INHERIT,
      description =
          "ZooKeeper's servers, and at the end a /chroot if any (default: 127.0.0.1:2181).")
  String ensemble = "127.0.0.1:2181";

  @Option(
      names = "--service",
      paramLabel = "NAME",
      scope = ScopeType.INHERIT,
      description = "The cluster (default: dev).")
  public String service = "dev";

  @Option(
      names = "--json",
      scope = ScopeType.INHERIT,
      description = "Print JSON instead of tables.")
  public boolean json;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      scope = ScopeType.INHERIT,
      description = "How long to wait for ZooKeeper, and for each node (default: 2s).")
  public Duration timeout = Duration.ofSeconds(2);

  public @Mixin LoginOptions login = new LoginOptions();
  @Mixin ZooKeeperOptions zooKeeper = new ZooKeeperOptions();

  public ClusterConfig clusterConfig() {
    if (timeout.isZero() || timeout.toMillis() > Integer.MAX_VALUE) {
      throw new IllegalArgumentException("--timeout must be 1ms to 24d");
    }
    return zooKeeper.toConfig(ensemble, service, ClusterConfig.DEFAULT_SESSION_TIMEOUT);
  }
}
