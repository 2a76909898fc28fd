package dev.virga.dist;

import dev.virga.admin.option.Units;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.replication.Replicas;
import dev.virga.cluster.znode.Directory;
import dev.virga.engine.store.EngineConfig;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.transport.ListenConfig;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "dev",
    description = "Runs a whole cluster in one process: ZooKeeper, nodes and a router.",
    footer = Environment.FOOTER)
final class DevCommand implements Callable<Integer> {
  private static final String SERVICE = "dev";
  private static final int MAX_NODES = 32;

  @Option(names = "--nodes", paramLabel = "N", description = "How many nodes (default: 3).")
  int nodeCount = 3;

  @Option(
      names = "--replicas",
      paramLabel = "N",
      description = "How many more copies of each item other nodes keep (default: 0).")
  int replicas;

  @Mixin ListenOptions listen = new ListenOptions();

  @Option(
      names = "--zk-port",
      paramLabel = "PORT",
      description = "ZooKeeper's port; 0 for any free one (default: 2181).")
  int zooKeeperPort = 2181;

  @Mixin RoutingOptions routing = new RoutingOptions();
  @Mixin StoreOptions store = new StoreOptions();

  /** What is running, in the order in which it is to be stopped. */
  private final ArrayDeque<Runnable> stops = new ArrayDeque<>();

  @Override
  public Integer call() {
    Units.within("--nodes", nodeCount, 1, MAX_NODES);
    Units.within("--replicas", replicas, 0, Replicas.MAX);
    ListenConfig routerPort =
        listen
            .toConfig()
            .withHttpPort(listen.httpPort == null ? Integer.valueOf(0) : listen.httpPort);
    EngineConfig engine = store.toConfig();
    Logging.leaveTheRingToTheRouter();
    warnOfIgnoredGuards();
    // Until the cluster is up, too: Ctrl-C must not leave ZooKeeper's directory behind.
    Runtime.getRuntime().addShutdownHook(new Thread(this::stop, "virga-cleanup"));
    EmbeddedZooKeeper zooKeeper;
    Router router;
    synchronized (this) {
      zooKeeper =
          EmbeddedZooKeeper.start(
              ListenOptions.address(ListenOptions.LOOPBACK, "--zk-port", zooKeeperPort),
              "--zk-port",
              null,
              null);
      stops.push(zooKeeper::close);
      router = startMembers(zooKeeper, routerPort, engine);
    }
    return Serving.run("router", router.address(), router.ready(), zooKeeper.failure(), this::stop);
  }

  /** Whoever has exported these for a real cluster may believe that this one is guarded too. */
  private static void warnOfIgnoredGuards() {
    for (String variable : List.of("VIRGA_USERS", "VIRGA_TLS_CERT")) {
      if (!System.getenv().getOrDefault(variable, "").isBlank()) {
        LoggerFactory.getLogger(DevCommand.class)
            .warn("Ignoring {}: dev has no users or TLS; 'node' and 'router' have", variable);
      }
    }
  }

  private Router startMembers(
      EmbeddedZooKeeper zooKeeper, ListenConfig routerPort, EngineConfig engine) {
    ClusterConfig cluster = new ClusterConfig(Serving.name(zooKeeper.address()), SERVICE);
    NodeConfig config =
        new NodeConfig(
                new ListenConfig(
                        ListenConfig.loopback(0).address(),
                        ListenConfig.DEFAULT_MAX_CONNECTIONS,
                        routerPort.threads())
                    .with(routerPort.dialect()),
                engine)
            .joining(new NodeConfig.Joining(cluster, null, false));
    List<Node> nodes = Stream.generate(() -> Node.start(config)).limit(nodeCount).toList();
    stops.push(() -> Node.closeAll(nodes));
    nodes.forEach(node -> zooKeeper.await(node.ready()));
    if (replicas > 0) {
      try (Directory directory = new Directory(cluster, cluster.sessionTimeout())) {
        directory.setReplicas(replicas);
      }
    }
    Router router =
        Router.start(
            new RouterConfig(
                routerPort,
                cluster,
                RouterConfig.DEFAULT_NODE_TIMEOUT,
                routing.splitsTransactions));
    stops.push(router::close);
    System.out.println("ZooKeeper: " + cluster.ensemble() + ", service " + SERVICE);
    System.out.println(
        "Nodes:     "
            + nodes.stream()
                .map(node -> Serving.name(node.address()))
                .collect(Collectors.joining(" ")));
    Serving.announceHttp(router.httpAddress());
    return router;
  }

  private synchronized void stop() {
    while (!stops.isEmpty()) {
      stops.pop().run();
    }
  }
}
