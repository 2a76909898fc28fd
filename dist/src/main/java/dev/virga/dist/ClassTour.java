package dev.virga.dist;

import dev.virga.cluster.ClusterConfig;
import dev.virga.engine.store.EngineConfig;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.transport.ListenConfig;
import java.util.List;
import java.util.Map;

/** Loads the classes that servers use, and exits, for {@code bin/virga prepare} to archive them. */
public final class ClassTour {
  private ClassTour() {}

  public static void main(String[] unused) {
    Virga.commandLine("node", Map.of()).parseArgs("node", "-m", "64m", "--warm-up", "1s");
    ListenConfig listen = ListenConfig.loopback(0).withHttpPort(0);
    WarmUp.ofOneRound().forRouter(listen);
    try (EmbeddedZooKeeper zooKeeper = EmbeddedZooKeeper.start(listen.address(), "", null, null)) {
      ClusterConfig cluster = new ClusterConfig(Serving.name(zooKeeper.address()), "tour");
      NodeConfig member =
          new NodeConfig(listen, EngineConfig.ofMegabytes(1))
              .joining(new NodeConfig.Joining(cluster, null, false));
      Node node = Node.start(member);
      zooKeeper.await(node.ready());
      try (Router router =
          Router.start(new RouterConfig(listen, cluster, RouterConfig.DEFAULT_NODE_TIMEOUT))) {
        zooKeeper.await(router.ready());
      }
      Node.closeAll(List.of(node));
    }
    System.exit(0);
  }
}
