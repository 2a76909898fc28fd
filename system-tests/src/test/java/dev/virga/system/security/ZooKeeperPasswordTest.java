package dev.virga.system.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ClusterException;
import dev.virga.cluster.znode.Directory;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryForever;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Turning a service's password on, changing it and taking it off, under a chroot that is new. */
class ZooKeeperPasswordTest {
  private static final String RIGHT = "virga:right";
  private static final String MISTYPED = "virga:rihgt";
  private static final String NEW = "virga:new";
  private static final int ITEMS = 100;

  @TempDir Path scratch;

  private final TestCluster cluster = new TestCluster(TestCluster.PATIENT);
  private final Directory stranger =
      cluster.closeLater(new Directory(with(null), Timeouts.PATIENCE));

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void rollingRestartsTurnItOnChangeItAndTakeItOffAndLoseNothing() throws IOException {
    Node first = node(null);
    Node second = node(null);
    Router router = router(null);
    for (int i = 0; i < ITEMS; i++) {
      assertThat(Client.ask(router.address().getPort(), "set k" + i + " 0 0 1|v"))
          .isEqualTo("STORED");
    }

    first = restart(first, MISTYPED);
    second = restart(second, RIGHT);
    router = restart(router, RIGHT);
    assertThat(stranger.isProtected()).as("while one password differs").isFalse();
    first = restart(first, RIGHT);
    assertThat(stranger.isProtected()).isTrue();
    assertRefused(MISTYPED, "with this password");
    assertRefused(null, "without a password");

    router = restart(router, RIGHT + "\r\n\r\n# The next one:\r\n" + NEW + "\r\n");
    await("the new password is let in").until(() -> mayChange(NEW));
    first = restart(first, NEW);
    assertThat(stranger.isProtected()).isTrue();

    assertThat(admin(MISTYPED, "zk-auth off --yes").errors()).contains("refuses access");
    assertThat(admin(NEW, "zk-auth off --yes").ok()).contains("open to all");
    restart(second, null);
    assertThat(stranger.isProtected()).isFalse();

    Client client = cluster.client(router.address());
    for (int i = 0; i < ITEMS; i++) {
      assertThat(client.ask("get k" + i)).isEqualTo("VALUE k" + i + " 0 1|v|END");
    }
  }

  @Test
  void aLoneServerTakesBackAPasswordThatNoOtherHasShown() throws Exception {
    cluster.stop(node(null));
    Node mistaken = node(MISTYPED);
    assertThat(stranger.isProtected()).isTrue();

    Node corrected = restart(mistaken, RIGHT);
    cluster.stop(node(RIGHT));
    cluster.stop(corrected);

    assertThat(stranger.isProtected()).as("once two servers have agreed").isTrue();
    assertThat(unconfinedClient().getChildren().forPath("/"))
        .containsExactlyInAnyOrder("caches", "zookeeper");
  }

  private ClusterConfig with(String passwords) {
    return new ClusterConfig(
        " " + cluster.config.ensemble() + ",/caches/virga", "test", TestCluster.PATIENT, passwords);
  }

  private Node node(String passwords) {
    return cluster.addNode(0, new NodeConfig.Joining(with(passwords), null, false));
  }

  private Router router(String passwords) {
    return cluster.addRouter(
        new RouterConfig(TestCluster.listenOn(0), with(passwords), TestCluster.PATIENT));
  }

  private Node restart(Node node, String passwords) {
    cluster.stop(node);
    return node(passwords);
  }

  private Router restart(Router router, String passwords) {
    cluster.routers.remove(router);
    router.close();
    return router(passwords);
  }

  private void assertRefused(String passwords, String cause) {
    assertThatThrownBy(() -> node(passwords))
        .cause()
        .isInstanceOf(ClusterException.class)
        .hasMessageContainingAll(cause, "--zk-auth-file");
    cluster.stop(cluster.nodes.get(cluster.nodes.size() - 1));
  }

  private boolean mayChange(String password) {
    try (Directory directory = new Directory(with(password), Timeouts.PATIENCE)) {
      directory.setShardKeys(false);
      return true;
    } catch (ClusterException refused) {
      return false;
    }
  }

  private Admin admin(String password, String arguments) throws IOException {
    Path file = Files.writeString(scratch.resolve("auth"), password + "\n");
    return Admin.run(with(null), arguments + " --zk-auth-file " + file);
  }

  private CuratorFramework unconfinedClient() {
    CuratorFramework client =
        cluster.closeLater(
            CuratorFrameworkFactory.newClient(cluster.config.ensemble(), new RetryForever(100)));
    client.start();
    return client;
  }
}
