package dev.virga.cluster.membership;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.membership.MeteredZooKeeper.Traffic;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Directory;
import dev.virga.cluster.znode.Fields;
import dev.virga.cluster.znode.ZooKeeperClient;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.zookeeper.CreateMode;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Rings that have a clerk, against a real ZooKeeper. */
class LargeRingTest {
  private static final int NODES = 10;

  private MeteredZooKeeper zooKeeper;
  private ClusterConfig config;
  private Swarm swarm;

  @BeforeEach
  void start(@TempDir Path data) throws Exception {
    zooKeeper = new MeteredZooKeeper(data);
    // With a long timeout, the readings at rest hardly count.
    config = new ClusterConfig(zooKeeper.address(), "large", Duration.ofSeconds(60));
    swarm = new Swarm(config);
    growTo(NODES);
  }

  @AfterEach
  void stop() throws IOException {
    int doubleOwners = swarm.doubleOwners.get();
    swarm.close();
    zooKeeper.close();
    assertThat(doubleOwners).isZero();
  }

  @Test
  void aJoinAndALeaveCostInProportionToTheMembers() {
    Traffic few = joinAndLeave();
    growTo(3 * NODES);
    Traffic many = joinAndLeave();

    // Growth with the square would make it nine times as much.
    assertThat(many.requests()).isLessThan(5 * few.requests());
    assertThat(many.bytes()).isLessThan(5 * few.bytes());
  }

  @Test
  void theClerkMayLeaveOrCrashAndConnectionsMayBreak() {
    swarm.acceptedOffers.set(0);
    swarm.stopNode(0);
    swarm.awaitRest();
    assertThat(swarm.acceptedOffers).hasValue(NODES - 1);

    growTo(NODES + 2);
    swarm.crashNode(0);
    swarm.crashNode(1);
    zooKeeper.disconnectAll();
    swarm.awaitRest();

    Ring ring = new Ring(swarm.nodes.keySet(), false);
    swarm.nodes.forEach(
        (name, node) -> assertThat(node.ownership().served()).isEqualTo(ring.arcsOf(name)));
  }

  @Test
  void claimsAreListedWhileAMemberOfTheFirstReleaseIsThere() throws Exception {
    try (Directory directory = new Directory(config, Duration.ofSeconds(30));
        ZooKeeperClient old = new ZooKeeperClient(config, () -> {})) {
      Swarm.await(() -> allRecordsHave(ClusterState.CLAIM_DIGEST, directory.read()));
      String path = old.znodes.routers() + "/old:1";
      old.handle().multi(List.of(old.create(path, Fields.NONE.toBytes(), CreateMode.EPHEMERAL)));

      Swarm.await(() -> allRecordsHave(ClusterState.CLAIM, directory.read()));
      assertThat(directory.read().summary()).isNull();

      old.handle().delete(path, -1);
      Swarm.await(() -> allRecordsHave(ClusterState.CLAIM_DIGEST, directory.read()));
    }
  }

  private static boolean allRecordsHave(String field, ClusterState state) {
    return state.nodes().values().stream().allMatch(node -> node.fieldsOrNone().has(field));
  }

  private void growTo(int nodes) {
    IntStream.range(0, nodes)
        .filter(node -> !swarm.nodes.containsKey(Swarm.nameOf(node)))
        .forEach(
            node -> {
              swarm.startNode(node);
              if (node % 5 == 4) {
                swarm.startRouter();
              }
            });
    swarm.awaitRest();
  }

  private Traffic joinAndLeave() {
    int nodes = swarm.nodes.size();
    zooKeeper.takeTrafficOnceQuiet();
    swarm.acceptedOffers.set(0);
    swarm.startNode(nodes);
    swarm.awaitRest();
    swarm.stopNode(nodes);
    swarm.awaitRest();
    assertThat(swarm.acceptedOffers.get())
        .as("each node gives and takes")
        .isBetween(2 * nodes - 2, 2 * nodes);
    return zooKeeper.takeTrafficOnceQuiet();
  }
}
