package dev.virga.system.rig;

import com.google.common.net.HostAndPort;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Directory;
import dev.virga.dist.EmbeddedZooKeeper;
import dev.virga.dist.Serving;
import dev.virga.engine.store.EngineConfig;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.transport.ListenConfig;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** A real ZooKeeper server, with nodes and routers on real sockets, all in this process. */
public final class TestCluster implements AutoCloseable {
  public static final EngineConfig ENGINE = new EngineConfig(128 << 20, 16 << 20, true, 1 << 20);

  /** Long enough that a busy machine is not taken for a hung node. */
  public static final Duration PATIENT = Duration.ofSeconds(30);

  public final List<Node> nodes = new ArrayList<>();
  public final List<Router> routers = new ArrayList<>();
  public final ClusterConfig config;

  private final ArrayDeque<AutoCloseable> helpers = new ArrayDeque<>();
  private final InetSocketAddress zooKeeperAddress = ListenConfig.loopback(Ports.free()).address();
  private EmbeddedZooKeeper zooKeeper;

  public TestCluster(Duration sessionTimeout) {
    startZooKeeper();
    config = new ClusterConfig(Serving.name(zooKeeperAddress), "test", sessionTimeout);
  }

  /** With one router. */
  public static TestCluster of(int nodes) {
    TestCluster cluster = new TestCluster(PATIENT);
    for (int i = 0; i < nodes; i++) {
      cluster.addNode();
    }
    cluster.addRouter(PATIENT);
    return cluster;
  }

  public static Node standaloneNode(EngineConfig engine) {
    return Node.start(new NodeConfig(listenOn(0), engine));
  }

  public static ListenConfig listenOn(int port) {
    return new ListenConfig(
        ListenConfig.loopback(port).address(), ListenConfig.DEFAULT_MAX_CONNECTIONS, 2);
  }

  /** Always with no data. */
  public void startZooKeeper() {
    zooKeeper = EmbeddedZooKeeper.start(zooKeeperAddress, "-p", null, null);
  }

  public void stopZooKeeper() {
    zooKeeper.close();
    zooKeeper = null;
  }

  public Node addNode() {
    return addNode(0, new NodeConfig.Joining(config, null, false));
  }

  public Node addNode(int port, NodeConfig.Joining joining) {
    return addNode(new NodeConfig(listenOn(port), ENGINE).joining(joining));
  }

  public Node addNode(NodeConfig nodeConfig) {
    Node node = Node.start(nodeConfig);
    nodes.add(node);
    Timeouts.join(node.ready());
    return node;
  }

  /** A node that others reach through the proxy that is returned. */
  public FaultProxy addNodeBehindProxy() {
    return addNodeBehindProxy(UnaryOperator.identity());
  }

  /** The proxy edits each piece that the node is sent. */
  public FaultProxy addNodeBehindProxy(UnaryOperator<String> requestEdit) {
    int port = Ports.free();
    FaultProxy proxy = closeLater(new FaultProxy(List.of(port)));
    proxy.editRequests(requestEdit);
    addNode(port, new NodeConfig.Joining(config, HostAndPort.fromString(proxy.address()), false));
    return proxy;
  }

  public FaultProxy zooKeeperProxy() {
    return closeLater(new FaultProxy(List.of(zooKeeperAddress.getPort())));
  }

  public ClusterConfig through(FaultProxy proxy) {
    return new ClusterConfig(proxy.address(), config.service(), config.sessionTimeout());
  }

  public Router addRouter(Duration nodeTimeout) {
    return addRouter(new RouterConfig(listenOn(0), config, nodeTimeout));
  }

  public Router addRouter(RouterConfig routerConfig) {
    Router router = Router.start(routerConfig);
    routers.add(router);
    Timeouts.join(router.ready());
    return router;
  }

  public void stop(Node node) {
    nodes.remove(node);
    node.close();
  }

  /** Of the first router. */
  public Client client() {
    return client(routers.get(0).address());
  }

  public Client client(InetSocketAddress address) {
    return closeLater(new Client(address));
  }

  public ClusterState state() {
    try (Directory directory = new Directory(config, Timeouts.PATIENCE)) {
      return directory.read();
    }
  }

  /** Waits until the ring has this size, and each node and router has caught up with it. */
  public Ring awaitRing(int size) {
    return Rings.await(config, size, routers.size());
  }

  public <T extends AutoCloseable> T closeLater(T helper) {
    helpers.push(helper);
    return helper;
  }

  @Override
  public void close() {
    routers.forEach(Router::close);
    Node.closeAll(nodes);
    for (AutoCloseable helper : helpers) {
      try {
        helper.close();
      } catch (Exception e) {
        throw new AssertionError(e);
      }
    }
    if (zooKeeper != null) {
      stopZooKeeper();
    }
  }
}
