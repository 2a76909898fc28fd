package dev.virga.system.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.store.EngineConfig;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;

/** A node on its own and a cluster behind a router, for tests that must hold on both. */
public final class Servers implements AutoCloseable {
  public final TestCluster cluster = new TestCluster(TestCluster.PATIENT);
  public final Node node;

  public Servers(EngineConfig engine, int nodesInCluster) {
    node = cluster.closeLater(TestCluster.standaloneNode(engine));
    for (int i = 0; i < nodesInCluster; i++) {
      cluster.addNode(
          new NodeConfig(TestCluster.listenOn(0), engine)
              .joining(new NodeConfig.Joining(cluster.config, null, false)));
    }
    cluster.addRouter(TestCluster.PATIENT);
    cluster.awaitRing(nodesInCluster);
  }

  /** A client of each, with no items and no counts. JUnit closes each after its test. */
  public Stream<Named<Client>> clients() {
    List<Named<Client>> clients =
        List.of(Named.of("node", new Client(node.address())), Named.of("router", cluster.client()));
    clients.forEach(client -> client.getPayload().ask("flush_all|stats reset"));
    return clients.stream();
  }

  /** The node's and the router's. */
  public Stream<Named<InetSocketAddress>> addresses() {
    return Stream.of(
        Named.of("node", node.address()), Named.of("router", cluster.routers.get(0).address()));
  }

  /** Of a server that it has just emptied. */
  public RespClient redis(InetSocketAddress server) {
    RespClient redis = new RespClient(cluster.client(server));
    assertThat(redis.ask("FLUSHALL")).isEqualTo("+OK");
    return redis;
  }

  @Override
  public void close() {
    cluster.close();
  }
}
