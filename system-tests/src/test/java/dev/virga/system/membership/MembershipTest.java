package dev.virga.system.membership;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.net.HostAndPort;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Directory;
import dev.virga.dist.Serving;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.FaultProxy;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryForever;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Joins, leaves and trouble with ZooKeeper. In none of them may an old value come back. */
class MembershipTest {
  private static final Duration SESSION_TIMEOUT = Duration.ofSeconds(3);
  private static final List<String> KEYS = Rings.keys(200);

  private final TestCluster cluster = new TestCluster(SESSION_TIMEOUT);

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void aNodeRegistersAsArcusDoesAndLeavesTheParentsBehind() throws Exception {
    Node node = cluster.addNode();
    CuratorFramework zooKeeper = zooKeeper();

    String child = zooKeeper.getChildren().forPath("/arcus/cache_list/test").get(0);
    assertThat(child).startsWith(nameOf(node) + "-");
    assertThat(zooKeeper.getData().forPath("/arcus/cache_list/test/" + child))
        .asString()
        .isEqualTo("128MB");
    assertThat(zooKeeper.getChildren().forPath("/arcus/cache_server_log")).hasSize(1);
    assertThat(cluster.client(node.address()).stats("zookeeper"))
        .containsEntry("zk_timeout", "3000")
        .containsEntry("zk_connected", "true")
        .containsEntry("zk_ready", "true");

    cluster.stop(node);

    assertThat(zooKeeper.getChildren().forPath("/arcus/cache_list/test")).isEmpty();
    assertThat(zooKeeper.checkExists().forPath("/arcus/client_list/test").getEphemeralOwner())
        .as("neither ephemeral nor a container")
        .isZero();
  }

  @Test
  void aRouterWithoutNodesAnswersAtOnceAndRecoversUnaided() {
    cluster.addRouter(TestCluster.PATIENT);
    Client client = cluster.client();
    assertThat(client.ask("get k|set k 0 0 1|v|ready"))
        .isEqualTo(
            "SERVER_ERROR no node is registered|SERVER_ERROR no node is registered|NOT_READY");

    cluster.addNode();
    cluster.awaitRing(1);

    assertThat(client.set("k", "v")).isEqualTo("STORED");
  }

  @Test
  void aKeyThatMovesAwayAndBackIsNotRevived() {
    Client client = startCluster(2);
    write(client, "old");
    Node visitor = cluster.addNode();
    List<String> moved = keysOf(cluster.awaitRing(3), visitor);
    write(client, "new");

    cluster.stop(visitor);

    assertThat(moved).isNotEmpty();
    assertThat(client.get(KEYS)).hasSameSizeAs(KEYS).doesNotContainValue("old");
    assertThat(Client.ask(cluster.nodes.get(0).address().getPort(), "scrub stale")).isEqualTo("OK");
  }

  @Test
  void aRouterThatIsBehindOnTheRingCanNeitherReadNorWriteAroundIt() {
    Client current = startCluster(2);
    FaultProxy link = cluster.zooKeeperProxy();
    Client behind =
        cluster.client(
            cluster
                .addRouter(
                    new RouterConfig(
                        TestCluster.listenOn(0), cluster.through(link), TestCluster.PATIENT))
                .address());
    write(current, "old");
    link.cut();

    Node joiner = cluster.addNode();
    List<String> moved = keysOf(Rings.await(cluster.config, 3, 1), joiner);
    write(current, "new");

    assertThat(behind.get(KEYS)).hasSize(KEYS.size() - moved.size()).doesNotContainValue("old");
    assertThat(behind.set(moved.get(0), "lost"))
        .isEqualTo("SERVER_ERROR this key belongs to node " + nameOf(joiner));
    assertThat(behind.ask("delete " + moved.get(0))).startsWith("SERVER_ERROR");
    for (Node other : cluster.nodes.subList(0, 2)) {
      Client stranger = cluster.client(other.address());
      assertThat(stranger.ask("get " + moved.get(0))).isEqualTo("END");
      assertThat(
              stranger.ask("gat 10 " + moved.get(0) + "|gats 10 " + moved.get(0)).split("\\|", -1))
          .containsExactly(
              "SERVER_ERROR this key belongs to node " + nameOf(joiner),
              "SERVER_ERROR this key belongs to node " + nameOf(joiner));
    }
  }

  @Test
  void aJoinerWaitsOnlyForTheKeysOfANodeThatHasNotHeardOfIt() {
    cluster.addNode();
    FaultProxy link = cluster.zooKeeperProxy();
    Node deaf =
        cluster.addNode(
            0,
            new NodeConfig.Joining(
                new ClusterConfig(link.address(), "test", TestCluster.PATIENT), null, false));
    Ring before = cluster.awaitRing(2);
    link.stall();

    Node joiner = cluster.addNode();

    Client client = cluster.client(joiner.address());
    Map<Boolean, List<String>> wasDeafs =
        keysOf(cluster.state().ring(), joiner).stream()
            .collect(
                Collectors.partitioningBy(key -> Rings.ownerOf(before, key).equals(nameOf(deaf))));
    await("the other node's keys are served")
        .until(() -> client.set(wasDeafs.get(false).get(0), "v").equals("STORED"));
    assertThat(client.set(wasDeafs.get(true).get(0), "v"))
        .endsWith("is waiting for another to give up this key");
    link.heal();
    await("the rest are").until(() -> client.set(wasDeafs.get(true).get(0), "v").equals("STORED"));
  }

  @Test
  void aNodeWhoseSessionExpiredComesBackWithTheNewValuesOnly() {
    Client client = startCluster(1);
    FaultProxy link = cluster.zooKeeperProxy();
    Node expelled = cluster.addNode(0, new NodeConfig.Joining(cluster.through(link), null, false));
    cluster.awaitRing(2);
    write(client, "old");

    link.stall();
    cluster.awaitRing(1);
    write(client, "new");
    link.heal();

    List<String> regained = keysOf(cluster.awaitRing(2), expelled);
    assertThat(client.get(regained))
        .isNotEmpty()
        .hasSameSizeAs(regained)
        .doesNotContainValue("old");
  }

  @Test
  void withFailStopOffItWaitsToBeToldToRejoin() {
    FaultProxy link = cluster.zooKeeperProxy();
    Client client =
        cluster.client(
            cluster
                .addNode(0, new NodeConfig.Joining(cluster.through(link), null, false))
                .address());
    assertThat(client.ask("config zkfailstop off|zkensemble rejoin|set k 0 0 1|v"))
        .isEqualTo("END|ERROR failed to rejoin ensemble|STORED");

    link.cut();
    cluster.awaitRing(0);
    link.heal();

    await("the node hears that it is out").until(() -> client.get("k") == null);
    await("it says so").until(() -> client.ask("ready").equals("NOT_READY"));
    assertThat(client.set("k", "v")).endsWith("is not in the ring");
    assertThat(client.ask("zkensemble rejoin|ready|set k 0 0 1|v"))
        .isEqualTo("Successfully rejoined|READY|STORED");
  }

  @Test
  void aNodeWhoseZnodeIsDeletedDetachesAndGivesItsKeysUp() throws Exception {
    Client client = startCluster(2);
    write(client, "old");
    String child = cluster.state().cacheList().keySet().iterator().next();
    Client detached =
        cluster.client(
            new InetSocketAddress(HostAndPort.fromString(child.replaceFirst("-.*", "")).getPort()));

    zooKeeper().delete().forPath("/arcus/cache_list/test/" + child);

    cluster.awaitRing(1);
    write(client, "new");
    assertThat(detached.get(KEYS)).isEmpty();
    assertThat(detached.stats("zookeeper"))
        .containsEntry("zk_connected", "false")
        .containsEntry("zk_ready", "false");
  }

  @Test
  void aFencedNodeRefusesRequestsWhileItIsCutOffAndAnotherServesOn() {
    FaultProxy link = cluster.zooKeeperProxy();
    Client fenced =
        cluster.client(
            cluster
                .addNode(0, new NodeConfig.Joining(cluster.through(link), null, true))
                .address());
    Client unfenced =
        cluster.client(
            cluster
                .addNode(0, new NodeConfig.Joining(cluster.through(link), null, false))
                .address());

    link.cut();
    cluster.awaitRing(0);

    assertThat(fenced.ask("get k")).endsWith("is out of touch with ZooKeeper");
    assertThat(unfenced.ask("get k")).isEqualTo("END");
    link.heal();
    await("the fence opens").until(() -> fenced.ask("get k").equals("END"));
  }

  @Test
  void whenZooKeeperComesBackEmptyEveryoneRegistersAgain() {
    Client client = startCluster(2);
    write(client, "old");

    cluster.stopZooKeeper();
    assertThat(client.get(KEYS)).hasSameSizeAs(KEYS);
    cluster.startZooKeeper();

    await("both nodes are back")
        .until(
            () -> {
              assertThat(client.ask("ready")).as("the router keeps its ring").isEqualTo("READY");
              return cluster.state().cacheList().size() == 2;
            });
    cluster.awaitRing(2);
    write(client, "new");
  }

  @Test
  void aNodeThatStartsBeforeZooKeeperJoinsOnceItIsThere() {
    cluster.stopZooKeeper();
    Node node =
        Node.start(
            new NodeConfig(TestCluster.listenOn(0), TestCluster.ENGINE)
                .joining(new NodeConfig.Joining(cluster.config, null, false)));
    cluster.nodes.add(node);
    assertThat(cluster.client(node.address()).ask("ready")).isEqualTo("NOT_READY");

    cluster.startZooKeeper();

    assertThat(cluster.awaitRing(1).members()).containsExactly(nameOf(node));
  }

  @Test
  void theEnsembleCanBeChangedWithoutLosingTheSession() {
    FaultProxy first = cluster.zooKeeperProxy();
    FaultProxy second = cluster.zooKeeperProxy();
    Client client =
        cluster.client(
            cluster
                .addNode(
                    0,
                    new NodeConfig.Joining(
                        new ClusterConfig(first.address(), "test", TestCluster.PATIENT),
                        null,
                        false))
                .address());
    long session = cluster.state().nodes().values().iterator().next().session();

    assertThat(
            client.ask(
                "zkensemble set bad:address|zkensemble set "
                    + second.address()
                    + "|zkensemble get"))
        .isEqualTo(
            "ERROR failed to set the new ensemble address (check logs)|OK|"
                + second.address()
                + "|\n");
    first.cut();

    await("it has moved")
        .until(
            () ->
                second.connections() > 0
                    && client.stats("zookeeper").get("zk_connected").equals("true"));
    assertThat(cluster.state().nodes().values().iterator().next().session()).isEqualTo(session);
    await("the heartbeat beats").until(() -> client.stat("hb_count") > 0);
  }

  @Test
  void shardKeysAreASettingOfTheServiceThatAllFollow() {
    Client client = startCluster(3);
    write(client, "old");
    try (Directory directory = new Directory(cluster.config, Timeouts.PATIENCE)) {
      directory.setShardKeys(true);
    }
    await("the setting has spread")
        .until(
            () ->
                cluster.state().nodes().values().stream()
                    .allMatch(node -> node.fields().text(ClusterState.SHARD_KEYS).equals("true")));
    cluster.awaitRing(3);

    IntStream.range(0, 50)
        .forEach(i -> assertThat(client.set("user:{42}" + i, "v")).isEqualTo("STORED"));

    assertThat(
            cluster.nodes.stream().map(node -> cluster.client(node.address()).stat("curr_items")))
        .containsExactlyInAnyOrder(0L, 0L, 50L);
  }

  @Test
  void aRouterLearnsTheNodesSizeLimits() {
    Client client = startCluster(1);
    String insert = "lop insert l 0 20000 create 0 0 0|" + "v".repeat(20_000);
    assertThat(client.ask(insert)).isEqualTo("CLIENT_ERROR too large value");

    cluster.client(cluster.nodes.get(0).address()).ask("config max_element_bytes 32768");

    await("the router takes it").until(() -> client.ask(insert).equals("CREATED_STORED"));
  }

  private Client startCluster(int nodes) {
    IntStream.range(0, nodes).forEach(i -> cluster.addNode());
    cluster.addRouter(TestCluster.PATIENT);
    cluster.awaitRing(nodes);
    return cluster.client();
  }

  private CuratorFramework zooKeeper() {
    CuratorFramework client =
        cluster.closeLater(
            CuratorFrameworkFactory.newClient(cluster.config.ensemble(), new RetryForever(100)));
    client.start();
    return client;
  }

  /** A write may be refused while its key changes hands on a busy machine, but not for long. */
  private static void write(Client client, String value) {
    KEYS.forEach(
        key -> await(key + " is stored").until(() -> client.set(key, value).equals("STORED")));
  }

  private static List<String> keysOf(Ring ring, Node node) {
    return Rings.keysOf(ring, nameOf(node), KEYS);
  }

  private static String nameOf(Node node) {
    return Serving.name(node.address());
  }
}
