package dev.virga.admin;

import dev.virga.cluster.ClusterConfig;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options that all of {@code virga admin}'s commands share. */
@Command(
    name = "admin",
    description = "Shows and runs a cluster.",
    synopsisSubcommandLabel = "COMMAND",
    footer = {
      "%nExamples:",
      "  virga admin status",
      "  virga admin -z zk1:2181 --service feeds check --json",
      "  virga admin keys --match 'posts:*' --type btree",
      "%nThe exit status is 0 for success, 1 for a failure on any node, and 2 for bad usage."
    },
    subcommands = {
      ServicesCommand.class,
      StatusCommand.class,
      CheckCommand.class,
      TopCommand.class,
      LocateCommand.class,
      InspectCommand.class,
      KeysCommand.class,
      PrefixesCommand.class,
      BigKeysCommand.class,
      HotKeysCommand.class,
      SlowCommand.class,
      StatsCommand.class,
      ConfigCommand.class,
      ScrubCommand.class,
      FlushCommand.class,
      StopCommand.class,
      DrainCommand.class,
      RejoinCommand.class,
      ShardKeysCommand.class,
      UserCommand.class,
      ZkAuthCommand.class,
      ShellCommand.class
    })
public final class AdminCommand {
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
  String service = "dev";

  @Option(
      names = "--json",
      scope = ScopeType.INHERIT,
      description = "Print JSON instead of tables.")
  boolean json;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      scope = ScopeType.INHERIT,
      description = "How long to wait for ZooKeeper, and for each node (default: 2s).")
  Duration timeout = Duration.ofSeconds(2);

  @Mixin LoginOptions login = new LoginOptions();
  @Mixin ZooKeeperOptions zooKeeper = new ZooKeeperOptions();

  ClusterConfig clusterConfig() {
    if (timeout.isZero() || timeout.toMillis() > Integer.MAX_VALUE) {
      throw new IllegalArgumentException("--timeout must be 1ms to 24d");
    }
    return zooKeeper.toConfig(ensemble, service, ClusterConfig.DEFAULT_SESSION_TIMEOUT);
  }
}
