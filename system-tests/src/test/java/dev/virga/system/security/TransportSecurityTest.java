package dev.virga.system.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.virga.cluster.ClusterConfig;
import dev.virga.dist.Serving;
import dev.virga.node.NodeConfig;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Secrets;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.link.NodeSocket;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Tls;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryForever;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** TLS, and ZooKeeper's access lists. */
class TransportSecurityTest {
  @TempDir Path scratch;

  private final TestCluster cluster = new TestCluster(TestCluster.PATIENT);

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void clientsAndMembersTalkTlsWithCertificatesOnBothSides() throws IOException {
    Tls.Identity own = Secrets.certificate(scratch, "own", "IP:127.0.0.1");
    Tls.Identity foreign = Secrets.certificate(scratch, "foreign", "IP:127.0.0.1");
    Security member = new Security(null, new Tls(own, own.certificate(), true, null), null);
    ListenConfig listen = TestCluster.listenOn(0).with(member);
    cluster.addNode(
        new NodeConfig(listen, TestCluster.ENGINE)
            .joining(new NodeConfig.Joining(cluster.config, null, false)));
    String router =
        Serving.name(
            cluster
                .addRouter(new RouterConfig(listen, cluster.config, TestCluster.PATIENT))
                .address());
    String large = "v".repeat(900_000);

    try (NodeSocket client = new NodeSocket(router, Timeouts.PATIENCE, member)) {
      assertThat(client.ask("set k 0 0 900000\r\n" + large, ReplyShape.LINE))
          .hasToString("STORED\r\n");
      assertThat(
              client
                  .ask("get k", ReplyShape.VALUES)
                  .toString()
                  .equals("VALUE k 0 900000\r\n" + large + "\r\nEND\r\n"))
          .isTrue();
    }
    assertThat(
            Admin.run(
                    cluster.config,
                    "status --tls-ca "
                        + own.certificate()
                        + " --tls-cert "
                        + own.certificate()
                        + " --tls-key "
                        + own.key())
                .ok())
        .contains("1/1 up");
    List<Tls> strangers =
        Arrays.asList(
            null,
            new Tls(null, own.certificate(), false, null),
            new Tls(foreign, own.certificate(), false, null),
            new Tls(own, foreign.certificate(), false, null),
            new Tls(own, own.certificate(), false, "another.name"));
    for (Tls stranger : strangers) {
      assertThatThrownBy(
              () -> {
                try (NodeSocket client =
                    new NodeSocket(router, Timeouts.PATIENCE, new Security(null, stranger, null))) {
                  client.ask("get k", ReplyShape.VALUES);
                }
              })
          .isInstanceOf(IOException.class);
    }
  }

  @Test
  void aRouterDoesNotTrustANodeWhoseCertificateNamesAnother() throws IOException {
    Tls.Identity named = Secrets.certificate(scratch, "named", "DNS:cache.example");
    ListenConfig byName =
        TestCluster.listenOn(0)
            .with(
                new Security(
                    null, new Tls(named, named.certificate(), false, "cache.example"), null));
    ListenConfig byAddress =
        TestCluster.listenOn(0)
            .with(new Security(null, new Tls(named, named.certificate(), false, null), null));
    cluster.addNode(
        new NodeConfig(byName, TestCluster.ENGINE)
            .joining(new NodeConfig.Joining(cluster.config, null, false)));

    for (ListenConfig listen : List.of(byName, byAddress)) {
      String router =
          Serving.name(
              cluster
                  .addRouter(new RouterConfig(listen, cluster.config, TestCluster.PATIENT))
                  .address());
      try (NodeSocket client = new NodeSocket(router, Timeouts.PATIENCE, byName.security())) {
        assertThat(client.ask("delete k", ReplyShape.LINE).toString())
            .startsWith(listen.equals(byName) ? "NOT_FOUND" : "SERVER_ERROR");
      }
    }
  }

  @Test
  void withZooKeeperCredentialsAStrangerCanReadTheRingButNotJoinIt() throws Exception {
    cluster.stop(cluster.addNode()); // The service began without credentials.
    ClusterConfig guarded =
        new ClusterConfig(cluster.config.ensemble(), "test", TestCluster.PATIENT, "virga:secret");
    cluster.addNode(0, new NodeConfig.Joining(guarded, null, false));
    cluster.addRouter(new RouterConfig(TestCluster.listenOn(0), guarded, TestCluster.PATIENT));
    CuratorFramework stranger =
        cluster.closeLater(
            CuratorFrameworkFactory.newClient(cluster.config.ensemble(), new RetryForever(100)));
    stranger.start();

    String node =
        "/arcus/cache_list/test/" + stranger.getChildren().forPath("/arcus/cache_list/test").get(0);
    stranger.create().withMode(CreateMode.EPHEMERAL).forPath("/arcus/client_list/test/a-client");

    assertThat(cluster.client().set("k", "v")).isEqualTo("STORED");
    assertThatThrownBy(() -> stranger.delete().forPath(node))
        .isInstanceOf(KeeperException.NoAuthException.class);
    for (String path :
        List.of(
            "/arcus/cache_list/test/127.0.0.1:1-x",
            "/virga/test/nodes/127.0.0.1:1",
            "/virga/test/settings")) {
      assertThatThrownBy(() -> stranger.create().forPath(path))
          .isInstanceOf(KeeperException.NoAuthException.class);
    }
  }
}
