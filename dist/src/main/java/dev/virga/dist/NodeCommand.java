package dev.virga.dist;

import com.google.common.net.HostAndPort;
import dev.virga.admin.option.Units;
import dev.virga.admin.option.ZooKeeperOptions;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ClusterException;
import dev.virga.cluster.membership.OwnAddress;
import dev.virga.cluster.znode.Directory;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.StartupException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "node",
    description = "Runs a cache node, alone or as a member of a cluster.",
    footer = Environment.FOOTER)
final class NodeCommand implements Callable<Integer> {
  @Mixin ListenOptions listen = new ListenOptions();
  @Mixin StoreOptions store = new StoreOptions();

  @Option(
      names = {"-z", "--zookeeper"},
      paramLabel = "HOST:PORT,...",
      description =
          "ZooKeeper's servers, and at the end a /chroot if any. Without this the node stands alone.")
  @Nullable String ensemble;

  @Option(
      names = "--service",
      paramLabel = "NAME",
      description = "The cluster to join (default: as ARCUS's cache_server_mapping says).")
  @Nullable String service;

  @Option(
      names = "--advertise",
      paramLabel = "HOST:PORT",
      description = "The address at which others reach this node, if it is not obvious.")
  @Nullable String advertise;

  @Option(
      names = "--zk-timeout",
      paramLabel = "TIME",
      description = "How long a silent node stays in the ring (default: 6s).")
  Duration sessionTimeout = ClusterConfig.DEFAULT_SESSION_TIMEOUT;

  @Option(
      names = "--fence",
      description =
          "Refuse requests when out of touch with ZooKeeper, before it can have expelled this node.")
  boolean fenced;

  @Option(names = "--cold", description = "Join without taking over the items of this node's keys.")
  boolean cold;

  @Option(
      names = "--zone",
      paramLabel = "NAME",
      description = "The rack or site: with replicas, each item gets a copy outside its owner's.")
  String zone = "";

  @Option(
      names = "--drain-timeout",
      paramLabel = "TIME",
      description =
          "How long to hand items over on SIGTERM, before leaving regardless (default: 20s).")
  Duration drainTimeout = NodeConfig.Joining.DEFAULT_DRAIN_TIMEOUT;

  @Option(
      names = "--handover-rate",
      paramLabel = "SIZE",
      converter = Units.MegabytesPerSecond.class,
      description =
          "How much to take over each second; a bare number is MB, and 0 is no limit (default: 32m).")
  long handOverRate = NodeConfig.Joining.DEFAULT_MEGABYTES_PER_SECOND;

  @Option(
      names = "--dump-dir",
      paramLabel = "DIR",
      description = "Where dump and cmdlog may write (default: nowhere).")
  @Nullable Path dumpDirectory;

  @Mixin WarmUp warmUp = new WarmUp();
  @Mixin GuardOptions guard = new GuardOptions();
  @Mixin ZooKeeperOptions zooKeeper = new ZooKeeperOptions();

  @Override
  public Integer call() {
    if (dumpDirectory != null && !Files.isDirectory(dumpDirectory)) {
      throw new IllegalArgumentException(
          "--dump-dir must be a directory that exists, and " + dumpDirectory + " is not");
    }
    NodeConfig config =
        new NodeConfig(listen.toConfig().with(guard.toSecurity(ensemble != null)), store.toConfig())
            .dumpingTo(dumpDirectory);
    if (ensemble != null) {
      config = config.joining(joining(ensemble, config.listen()));
    } else if (service != null || advertise != null || fenced) {
      throw new IllegalArgumentException(
          "--service, --advertise and --fence are for a cluster; add -z with ZooKeeper's address");
    }
    warmUp.forNode(config);
    Node node = Node.start(config);
    Serving.onSecondSignal(node::hurry);
    Serving.announceHttp(node.httpAddress());
    return Serving.run("node", node.address(), node.ready(), node.stopped(), node::close);
  }

  private NodeConfig.Joining joining(String servers, ListenConfig listening) {
    HostAndPort advertised;
    try {
      advertised = advertise == null ? null : HostAndPort.fromString(advertise);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "--advertise must be HOST or HOST:PORT, not " + advertise, e);
    }
    ClusterConfig cluster =
        zooKeeper.toConfig(servers, service == null ? "unknown" : service, sessionTimeout);
    return new NodeConfig.Joining(
        service == null
            ? cluster.withService(mappedService(cluster, listening, advertised))
            : cluster,
        advertised,
        fenced,
        cold,
        drainTimeout,
        Units.within("--handover-rate, in MB,", handOverRate, 0, 1_000_000),
        zone);
  }

  private String mappedService(
      ClusterConfig unnamed, ListenConfig listening, @Nullable HostAndPort advertised) {
    String address = OwnAddress.of(listening.address(), advertised, unnamed);
    try (Directory directory = new Directory(unnamed, sessionTimeout)) {
      String mapped =
          directory.mappedService(HostAndPort.fromString(address), OwnAddress.hostname());
      if (mapped == null) {
        throw new IllegalArgumentException(
            "ZooKeeper maps " + address + " to no single service; name one with --service");
      }
      return mapped;
    } catch (ClusterException e) {
      throw new StartupException(
          "without --service the node must ask ZooKeeper for it, but: " + e.getMessage(), e);
    }
  }
}
