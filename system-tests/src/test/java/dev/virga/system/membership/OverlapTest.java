package dev.virga.system.membership;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.base.Stopwatch;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ring.Ring;
import dev.virga.dist.Serving;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.FaultProxy;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Drains, stops, joins and flushes that overlap neither lose items nor bring them back. */
class OverlapTest {
  private static final String NO_OTHER_NODE =
      "SERVER_ERROR no other node is there to take the items";
  private static final List<String> KEYS = Rings.keys(300);

  /** With this value under each key, a slow node needs some seconds for its share. */
  private static final String BULKY = "x".repeat(16_000);

  private TestCluster cluster = new TestCluster(TestCluster.PATIENT);

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void ofDrainsThatComeTogetherTheLastIsRefused() {
    Client client = start(3, "v");
    List<Client> nodes = cluster.nodes.stream().map(this::clientOf).toList();

    for (int round = 0; round < 3; round++) {
      nodes.forEach(node -> node.send("drain"));
      List<String> replies = nodes.stream().map(Client::line).toList();

      assertThat(replies).containsExactlyInAnyOrder("OK", "OK", NO_OTHER_NODE);
      List<Client> drained =
          nodes.stream().filter(node -> replies.get(nodes.indexOf(node)).equals("OK")).toList();
      drained.forEach(node -> awaitPhase(node, "detached"));
      assertThat(client.get(KEYS)).hasSameSizeAs(KEYS);
      drained.forEach(node -> node.send("zkensemble rejoin"));
      assertThat(drained.stream().map(Client::line)).containsOnly("Successfully rejoined");
    }
    assertThat(client.get(KEYS)).hasSameSizeAs(KEYS);
  }

  @Test
  void aDrainTurnsBackIfTheNodeThatWasToStayStops() {
    Client client = start(2, BULKY);
    Client draining = clientOf(cluster.nodes.get(0));
    Node heir = cluster.nodes.get(1);
    Client stopping = clientOf(heir);
    stopping.ask("config handover_rate 1");
    CompletableFuture<Admin> drain =
        CompletableFuture.supplyAsync(
            () ->
                Admin.run(cluster.config, "drain " + Serving.name(cluster.nodes.get(0).address())));
    await("items are leaving").until(() -> draining.stat("handover_items_left") > 0);

    assertThat(stopping.ask("drain|shutdown")).isEqualTo(NO_OTHER_NODE + "|OK");
    awaitPhase(stopping, "draining");
    stopping.send("config handover_rate 0");

    Timeouts.join(heir.stopped());
    assertThat(Timeouts.join(drain).status()).isEqualTo(1);
    assertThat(client.get(KEYS)).hasSameSizeAs(KEYS);
  }

  @Test
  void aDrainTurnsBackIfItsOnlyHeirFailsToTakeTheItems() {
    FaultProxy toDraining = cluster.addNodeBehindProxy();
    Client draining = clientOf(cluster.nodes.get(0));
    join(false, 1);
    cluster.addRouter(TestCluster.PATIENT);
    cluster.awaitRing(2);
    Client client = cluster.client();
    KEYS.forEach(key -> client.set(key, BULKY));
    draining.ask("drain");
    await("items are leaving")
        .until(
            () ->
                draining.stat("handover_items_left") > 0
                    && Long.parseLong(draining.stats("handover").get("handover_items")) > 0);

    toDraining.cut();
    toDraining.heal();

    awaitPhase(draining, "registered");
  }

  @Test
  void aDrainOffersNothingToANodeThatHasGoneSilent() {
    FaultProxy link = cluster.zooKeeperProxy();
    ClusterConfig brief = new ClusterConfig(link.address(), "test", Duration.ofSeconds(2));
    Client client = start(1, "v");
    Client last = clientOf(cluster.nodes.get(0));
    cluster.addNode(0, new NodeConfig.Joining(brief, null, false));
    List<String> own =
        Rings.keysOf(cluster.awaitRing(2), Serving.name(cluster.nodes.get(0).address()), KEYS);
    await("the join is over").until(() -> cluster.state().handOvers().isEmpty());
    link.cut();

    assertThat(last.ask("drain")).isEqualTo("OK");

    awaitPhase(last, "registered");
    assertThat(client.get(own)).hasSameSizeAs(own);
  }

  @Test
  void aNodeDoesNotWaitForReceiversThatHaveStoppedToo() {
    start(3, BULKY.repeat(2));
    List<Client> nodes = cluster.nodes.stream().map(this::clientOf).toList();
    nodes.forEach(node -> node.ask("config handover_rate 1"));
    nodes.get(0).ask("shutdown");
    await("items are leaving").until(() -> nodes.get(0).stat("handover_items_left") > 0);

    nodes.subList(1, 3).forEach(node -> node.send("shutdown"));

    Stopwatch stopping = Stopwatch.createStarted();
    await("all have stopped")
        .until(() -> cluster.nodes.stream().allMatch(node -> node.stopped().isDone()));
    assertThat(stopping.elapsed())
        .as("less than a giver's patience with a silent receiver")
        .isLessThan(Duration.ofSeconds(9));
  }

  @Test
  void manyPrefixFlushesDuringAJoinTakeTheirOwnItemsOnly() {
    Client client = start(1, BULKY);
    List<String> doomed = IntStream.range(0, 1100).mapToObj(i -> "p" + i + ":k").toList();
    client.ask(doomed.stream().map(key -> "set " + key + " 0 0 1|v").collect(joining("|")));
    Client joined = clientOf(join(false, 1));
    cluster.awaitRing(2);
    // No node knows a prefix whose only item is on the wire, so each gets one that stays put.
    client.ask(doomed.stream().map(key -> "set " + key + "2 0 0 1|v").collect(joining("|")));

    String replies =
        client.ask(
            IntStream.range(0, 2200).mapToObj(i -> "flush_prefix p" + i).collect(joining("|")));
    joined.ask("config handover_rate 0");

    assertThat(replies).isEqualTo("OK|".repeat(1100) + "NOT_FOUND|".repeat(1099) + "NOT_FOUND");
    assertThat(client.get(doomed)).isEmpty();
    assertThat(client.get(KEYS)).hasSameSizeAs(KEYS);
  }

  @Test
  void aFlushSucceedsWhileTheRingSwitchesButNotOnceItsRouterHasBeenLeftBehind() {
    Client client = start(2, "v");
    Client moving = clientOf(cluster.nodes.get(0));
    CompletableFuture<?> changes =
        CompletableFuture.runAsync(
            () -> {
              moving.ask("drain");
              awaitPhase(moving, "detached");
              moving.ask("zkensemble rejoin");
            });

    while (!changes.isDone()) {
      assertThat(client.ask("flush_prefix none")).isEqualTo("NOT_FOUND");
    }

    Timeouts.join(changes);
    FaultProxy link = cluster.zooKeeperProxy();
    Router cutOff =
        cluster.addRouter(
            new RouterConfig(TestCluster.listenOn(0), cluster.through(link), TestCluster.PATIENT));
    link.cut();
    cluster.addNode();
    await("the join is over").until(() -> cluster.state().handOvers().isEmpty());
    assertThat(cluster.client(cutOff.address()).ask("flush_all"))
        .startsWith("SERVER_ERROR the ring has changed");
  }

  @Test
  void delayedFlushesOutliveEveryNodeThatHeardOfThemAndCanStillBeReplaced() {
    for (int seconds = 6; !changesEveryNodeBeforeFlushesIn(seconds); seconds *= 3) {
      cluster.close();
      cluster = new TestCluster(TestCluster.PATIENT);
    }
  }

  /** False if the machine was too slow to change them in time, which shows nothing. */
  private boolean changesEveryNodeBeforeFlushesIn(int seconds) {
    Client client = start(2, "v");
    client.set("spared:first", "v");
    Stopwatch sinceOrdered = Stopwatch.createStarted();
    assertThat(client.ask("flush_prefix spared N|flush_prefix key N".replace("N", "" + seconds)))
        .isEqualTo("OK|OK");
    assertThat(client.ask("flush_all 3600")).isEqualTo("OK");
    List<String> spared = KEYS.stream().map(key -> "spared:" + key).toList();
    spared.forEach(key -> client.set(key, "v"));
    List<Node> first = List.copyOf(cluster.nodes);

    Node joiner = cluster.addNode();
    first.forEach(cluster::stop);
    String postponed = client.ask("flush_prefix spared 3600");
    Node cold = join(true, 0);
    Ring ring = cluster.awaitRing(2);
    if (sinceOrdered.elapsed().toSeconds() >= seconds - 1) {
      return false;
    }
    assertThat(postponed).isEqualTo("OK");
    // While a moved item is still there, the deadline has not come.
    List<String> moved = Rings.keysOf(ring, Serving.name(joiner.address()), KEYS);
    List<String> inTime =
        KEYS.stream()
            .filter(key -> !key.equals(moved.get(0)))
            .takeWhile(
                key -> client.set(key, "new").equals("STORED") && client.get(moved.get(0)) != null)
            .toList();

    assertThat(inTime).isNotEmpty();
    await("the deadline has passed on both nodes")
        .atMost(Timeouts.PATIENCE.plusSeconds(seconds))
        .until(() -> client.get(inTime).isEmpty());
    List<String> kept = Rings.keysOf(ring, Serving.name(joiner.address()), spared);
    assertThat(client.get(kept)).hasSameSizeAs(kept);
    assertThat(client.ask("getattr " + kept.get(0) + " expiretime"))
        .isEqualTo("ATTR expiretime=0|END");
    assertThat(clientOf(cold).ask("cluster flushes"))
        .contains("STAT all 35", "STAT prefix:spared 35");
    return true;
  }

  private Client start(int nodes, String value) {
    IntStream.range(0, nodes).forEach(unused -> cluster.addNode());
    cluster.addRouter(TestCluster.PATIENT);
    cluster.awaitRing(nodes);
    Client client = cluster.client();
    KEYS.forEach(key -> assertThat(client.set(key, value)).isEqualTo("STORED"));
    return client;
  }

  private Node join(boolean cold, long megabytesPerSecond) {
    return cluster.addNode(
        0,
        new NodeConfig.Joining(
            cluster.config, null, false, cold, TestCluster.PATIENT, megabytesPerSecond));
  }

  private Client clientOf(Node node) {
    return cluster.client(node.address());
  }

  private static void awaitPhase(Client node, String phase) {
    await("a node is " + phase)
        .until(() -> node.stats("handover").get("handover_phase").equals(phase));
  }
}
