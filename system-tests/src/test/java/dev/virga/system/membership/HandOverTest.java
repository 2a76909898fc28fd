package dev.virga.system.membership;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.cluster.ring.Ring;
import dev.virga.dist.Serving;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.Router;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Ledger;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.spy.memcached.ArcusClient;
import net.spy.memcached.ConnectionFactoryBuilder;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A planned change of the ring costs no hits. */
class HandOverTest {
  private static final List<String> KEYS = Rings.keys(1000);

  /** With this value under each key, a slow node needs some seconds for its share. */
  private static final String BULKY = "x".repeat(8000);

  private final TestCluster cluster = new TestCluster(TestCluster.PATIENT);

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void aJoinADrainAndARollingRestartGiveNoMissNoErrorAndExactCounts() {
    Client client = start(3);
    cluster.addRouter(TestCluster.PATIENT);
    fill(client, "v");

    try (Ledger ledger = new Ledger(cluster.routers.stream().map(Router::address).toList())) {
      String joined = Serving.name(cluster.addNode().address());
      ledger.awaitMore();
      assertThat(Admin.run(cluster.config, "drain " + joined).ok()).contains("drained");
      ledger.awaitMore();
      Admin.run(cluster.config, "rejoin " + joined).ok();
      for (Node node : List.copyOf(cluster.nodes)) {
        int port = node.address().getPort();
        cluster.stop(node);
        cluster.addNode(port, new NodeConfig.Joining(cluster.config, null, false));
        ledger.awaitMore();
      }
    }

    assertThat(client.get(KEYS)).hasSize(KEYS.size());
  }

  @Test
  void itemsOfEveryTypeMoveWhole() {
    Client client = start(1);
    client.ask(
        "set v 7 -1 1|x|lop insert l 0 1 create 1 0 5|x|sop insert s 1 create 2 0 6|x|mop insert m f 1 create 3 0 7|x"
            + "|bop create t 4 0 1 largest_trim|bop insert t 0x02 1|x|bop insert t 0x01 0x0F 1|y|setattr t maxbkeyrange=0xFF|sop create u 0 0 0 unreadable"
            + "|set brief 0 5000 1|x|bop create big 0 0 50000");
    IntStream.range(0, 50_000)
        .forEach(
            bkey ->
                client.send("bop insert big " + bkey + " 40 noreply|" + "%040d".formatted(bkey)));
    String reads =
        "get v|lop get l 0|sop get s 0|mop get m 0 0|bop get t 0x00..0xFF|bop get big 0..50000|"
            + Stream.of("v", "l", "s", "m", "t", "u", "big")
                .map(key -> "getattr " + key)
                .collect(Collectors.joining("|"));
    String before = client.ask(reads);

    cluster.addNode();
    cluster.stop(cluster.nodes.get(0));

    assertThat(before).contains("TRIMMED", "count=50000", "expiretime=-1", "readable=off");
    assertThat(client.ask(reads).equals(before)).isTrue();
    assertThat(client.ask("getattr brief expiretime")).matches("ATTR expiretime=(49..|5000)\\|END");
  }

  @Test
  void whatIsWrittenDeletedOrFlushedDuringAMoveStaysSo() {
    Client client = start(1);
    fill(client, BULKY);
    List<String> others = KEYS.stream().map(key -> "other-" + key).toList();
    others.forEach(key -> client.set(key, "v"));
    Client joined = cluster.client(join(false, 1).address());
    await("items are coming").until(() -> joined.stat("handover_items") > 0);

    assertThat(client.ask("flush_prefix other-key")).isEqualTo("OK");
    KEYS.subList(0, 50)
        .forEach(key -> assertThat(client.ask("delete " + key)).isEqualTo("DELETED"));
    KEYS.subList(50, 100).forEach(key -> client.set(key, "new"));
    joined.ask("config handover_rate 0");
    await("all have come").until(() -> joined.stat("handover_items_left") == 0);

    assertThat(client.get(others)).isEmpty();
    assertThat(client.get(KEYS.subList(0, 100)))
        .hasSize(50)
        .allSatisfy((key, value) -> assertThat(value).isEqualTo("new"));
    assertThat(client.get(KEYS)).hasSize(950);
  }

  @Test
  void pipelinedRequestsShareTheirRoundTripsToTheOldOwner() {
    Client client = start(1);
    fill(client, BULKY);
    Node node = join(false, 1);
    Ring ring = cluster.awaitRing(2);
    List<String> keys =
        Rings.keysOf(ring, Serving.name(node.address()), Rings.keys(2 * KEYS.size()));
    Client joined = cluster.client(node.address());
    await("items are coming").until(() -> joined.stat("handover_items") > 0);

    joined.send(keys.stream().map(key -> "get " + key).collect(Collectors.joining("|")));

    for (String key : keys) {
      assertThat(joined.values()).isEqualTo(KEYS.contains(key) ? Map.of(key, BULKY) : Map.of());
    }
    assertThat(joined.stat("handover_fetches")).isLessThan(keys.size() / 10);
  }

  @Test
  void aRequestDoesNotWaitForTheLargeItemsOfThoseBehindIt() {
    Client client = start(1);
    List<String> keys = KEYS.subList(0, 150);
    keys.forEach(key -> client.set(key, "x".repeat(300_000)));
    Node node = join(false, 1);
    Ring ring = cluster.awaitRing(2);
    List<String> moving = Rings.keysOf(ring, Serving.name(node.address()), keys);
    Client joined = cluster.client(node.address());

    // The connection ends at `quit`, so the requests behind it are guessed at but never run.
    joined.send(
        "touch %s 0|quit|".formatted(moving.get(0))
            + moving.stream().map(key -> "get " + key).collect(Collectors.joining("|")));

    assertThat(joined.line()).isEqualTo("TOUCHED");
    assertThat(cluster.client(node.address()).stat("handover_items")).isLessThan(moving.size() / 2);
  }

  @Test
  void aColdNodeStartsEmptyAndItsKeysMiss() {
    Client client = start(1);
    fill(client, "v");

    Node cold = join(true, 0);
    Ring ring = cluster.awaitRing(2);

    assertThat(client.get(KEYS))
        .containsOnlyKeys(
            KEYS.stream()
                .filter(key -> !Rings.ownerOf(ring, key).equals(Serving.name(cold.address())))
                .toList());
  }

  @Test
  void theLastNodeRefusesToDrain() {
    Client client = start(1);
    client.set("k", "v");

    assertThat(
            Admin.run(cluster.config, "drain " + Serving.name(cluster.nodes.get(0).address()))
                .status())
        .isEqualTo(1);
    assertThat(client.get("k")).isEqualTo("v");
  }

  @Test
  void theOfficialClientLosesNoAcknowledgedWriteAndRepeatsNone() throws InterruptedException {
    start(2);
    ArcusClient client =
        ArcusClient.createArcusClient(
            cluster.config.ensemble(),
            cluster.config.service(),
            new ConnectionFactoryBuilder().setOpTimeout(Timeouts.PATIENCE.toMillis()));
    cluster.closeLater(client::shutdown);
    Map<String, Long> counts = new HashMap<>();
    KEYS.subList(0, 50).forEach(key -> counts.put(key, client.incr(key, 1, 0, 0)));

    CompletableFuture<Void> changes =
        CompletableFuture.runAsync(
            () -> {
              cluster.addNode();
              cluster.stop(cluster.nodes.get(0));
            });
    for (int round = 0; !changes.isDone(); round++) {
      String key = KEYS.get(round % 50);
      long expected = counts.get(key) + 1;
      counts.put(key, expected);
      try {
        assertThat(client.asyncIncr(key, 1).get()).isEqualTo(expected);
      } catch (ExecutionException e) {
        // The client cancels what it has under way to a node that leaves, whether sent or not.
        assertThat(e).hasMessageContaining("node removed");
        counts.put(key, client.incr(key, 0));
        assertThat(counts.get(key)).isBetween(expected - 1, expected);
      }
    }

    Timeouts.join(changes);
    counts.forEach((key, count) -> assertThat(client.incr(key, 1)).isEqualTo(count + 1));
  }

  private Client start(int nodes) {
    IntStream.range(0, nodes).forEach(unused -> cluster.addNode());
    cluster.addRouter(TestCluster.PATIENT);
    cluster.awaitRing(nodes);
    return cluster.client();
  }

  private Node join(boolean cold, long megabytesPerSecond) {
    return cluster.addNode(
        0,
        new NodeConfig.Joining(
            cluster.config, null, false, cold, TestCluster.PATIENT, megabytesPerSecond));
  }

  private static void fill(Client client, String value) {
    KEYS.forEach(key -> assertThat(client.set(key, value)).isEqualTo("STORED"));
  }
}
