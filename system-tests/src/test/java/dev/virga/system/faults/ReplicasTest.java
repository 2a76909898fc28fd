package dev.virga.system.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.virga.cluster.ring.Ring;
import dev.virga.dist.Serving;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Http;
import dev.virga.system.rig.Ledger;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Replicas amid planned changes and flushes. */
class ReplicasTest {
  private static final List<String> KEYS = Rings.keys(300);

  private final TestCluster cluster = new TestCluster(TestCluster.PATIENT);

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void theyAreSwitchedOnRaisedAndOffAndNodesComeAndGoWithoutAMissOrAnError() {
    Client client = start(3);
    try (Ledger ledger = new Ledger(List.of(cluster.routers.get(0).address()))) {
      for (int replicas : new int[] {1, 2, 0, 1}) {
        setReplicas(replicas);
        ledger.awaitMore();
      }
      cluster.addNode();
      cluster.awaitRing(4);
      awaitCopies(1);
      ledger.awaitMore();
      Node leaving = cluster.nodes.get(0);
      assertThat(admin("drain " + Serving.name(leaving.address())).ok())
          .contains("drained 0 items");
      assertThat(status().at("/replication/safeToLoseANode").asBoolean()).isTrue();
      ledger.awaitMore();
      cluster.stop(cluster.nodes.get(1));
      ledger.awaitMore();
    }
    assertThat(client.get(KEYS)).hasSize(KEYS.size());
    setReplicas(0);
    await("the copies are gone").until(() -> copyItems() == 0);
  }

  @Test
  void statusAndLocateSayWhereTheCopiesAre() {
    start(2);
    setReplicas(1);
    assertThat(copyItems()).isEqualTo(KEYS.size());
    assertThat(status().at("/totals/items").asInt()).isEqualTo(KEYS.size());
    assertThat(admin("locate k").ok().lines()).hasSize(2).last().asString().endsWith(" (backup)");
    admin("replicas 3 --yes").ok();
    assertThat(admin("status").ok())
        .contains("3 wanted, 100.0% of the ring has 1 (too few nodes for more); it is safe");
    await("the status page says so too")
        .until(
            () ->
                Http.fetch(cluster.routers.get(0).httpAddress(), "/status.json")
                    .contains("3 wanted"));
    assertThat(admin("replicas 5 --yes").errors()).contains("from 0 to 4");
    assertThat(admin("replicas 1").status()).as("without a terminal to ask on").isNotZero();
  }

  @Test
  void flushesReachTheCopiesAndSpareLaterWrites() {
    Client client = start(3);
    setReplicas(1);
    assertThat(client.ask("flush_all")).isEqualTo("OK");
    for (String key : KEYS) {
      client.set("gone:" + key.hashCode(), "v");
      client.set("kept:" + key.hashCode(), "v");
    }
    assertThat(client.ask("flush_prefix gone")).isEqualTo("OK");
    KEYS.forEach(key -> client.set("gone:later" + key.hashCode(), "v"));

    admin("drain " + Serving.name(cluster.nodes.get(0).address())).ok();

    assertThat(client.get(KEYS)).isEmpty();
    assertThat(client.get(named("gone:"))).isEmpty();
    assertThat(client.get(named("kept:"))).hasSize(KEYS.size());
    assertThat(client.get(named("gone:later"))).hasSize(KEYS.size());
  }

  @Test
  void aTransactionMovesWithItsKeysAndAnEarlierCasFails() {
    Client client = start(2);
    setReplicas(1);
    String key = KEYS.get(0);
    String cas = client.ask("gets " + key).split("[ |]", -1)[4];
    assertThat(
            new RespClient(cluster.client())
                .ask("MULTI|APPEND %s 1|APPEND %1$s 2|EXEC".formatted(key)))
        .doesNotContain("ERR");
    String owner = Rings.ownerOf(cluster.awaitRing(2), key);
    admin("drain " + owner).ok();
    assertThat(client.ask("cas " + key + " 0 0 1 " + cas + "|x")).isEqualTo("EXISTS");
    assertThat(client.get(key)).isEqualTo("v12");
  }

  @Test
  void eachItemHasACopyOutsideItsOwnersZone() {
    for (String zone : List.of("a", "a", "b")) {
      cluster.addNode(
          0,
          new NodeConfig.Joining(cluster.config, null, false, false, TestCluster.PATIENT, 0, zone));
    }
    Client client = start(0);
    admin("replicas 1 --yes").ok();
    await("all is in sync").until(() -> status().at("/replication/repaired").asBoolean());
    Client alone = cluster.client(cluster.nodes.get(2).address());
    long copies = Long.parseLong(alone.stats("replication").get("copy_items"));
    assertThat(alone.stat("curr_items") + copies).isEqualTo(client.get(KEYS).size());
  }

  @Test
  void aDelayedFlushThatOnlyTheOwnerWasToldOfFollowsItsKeys() {
    Client client = start(2);
    setReplicas(1);
    Node owner = cluster.nodes.get(0);
    long others = KEYS.size() - cluster.client(owner.address()).stat("curr_items");
    assertThat(cluster.client(owner.address()).ask("flush_all 3")).isEqualTo("OK");
    cluster.stop(owner);
    await("its keys are flushed").until(() -> client.get(KEYS).size() == others);
  }

  @Test
  void largeValuesAndLongPipelinesPassTheGateInOrder() {
    start(2);
    setReplicas(1);
    Ring ring = cluster.awaitRing(2);
    Node owner = cluster.nodes.get(0);
    String key =
        KEYS.stream()
            .filter(
                each -> ring.ownerOf(each.getBytes(UTF_8)).equals(Serving.name(owner.address())))
            .findFirst()
            .orElseThrow();
    Client direct = cluster.client(owner.address());
    for (int length : new int[] {1, 9000, 70_000, 1_000_000}) {
      String value = "v".repeat(length);
      direct.send("set %s 0 0 %d|%s".formatted(key, length, value) + ("|get " + key).repeat(40));
      assertThat(direct.line()).isEqualTo("STORED");
      for (int i = 0; i < 40; i++) {
        assertThat(direct.values()).isEqualTo(Map.of(key, value));
      }
    }
    direct.send("set " + key + " 0 0 4|last|quit");
    assertThat(direct.rest()).startsWith("STORED");
    cluster.stop(owner);
    assertThat(cluster.client().get(key)).isEqualTo("last");
  }

  @Test
  void aStreamThatMakesNoSenseIsRefusedAndChangesNothing() {
    Client client = start(2);
    setReplicas(1);
    for (String piece :
        List.of(
            "",
            "x",
            "\1\1",
            "\1\1\2",
            "\1\1\77aaaaaaaaaaaaaa",
            "\1\1\3\0\0\0\0\0\0\0\0040-99\0\0\0\0")) {
      Client stranger = cluster.client(cluster.nodes.get(0).address());
      assertThat(stranger.ask("cluster copy " + piece.length() + "|" + piece))
          .matches("(CLIENT|SERVER)_ERROR .*");
    }
    assertThat(copyItems()).isEqualTo(KEYS.size());
    assertThat(client.get(KEYS)).hasSize(KEYS.size());
  }

  private Client start(int nodes) {
    IntStream.range(0, nodes).forEach(i -> cluster.addNode());
    cluster.addRouter(
        new RouterConfig(
            TestCluster.listenOn(0).withHttpPort(0), cluster.config, TestCluster.PATIENT));
    cluster.awaitRing(cluster.nodes.size());
    Client client = cluster.client();
    KEYS.forEach(key -> client.set(key, "v"));
    return client;
  }

  private void setReplicas(int count) {
    admin("replicas " + count + " --yes").ok();
    awaitCopies(count);
  }

  private void awaitCopies(int count) {
    await("all of the ring has that many copies")
        .until(() -> status().at("/replication/sharesByCopies/" + count).asDouble() == 1);
  }

  private long copyItems() {
    return cluster.nodes.stream()
        .mapToLong(
            node -> {
              try (Client client = new Client(node.address())) {
                return Long.parseLong(client.stats("replication").get("copy_items"));
              }
            })
        .sum();
  }

  private JsonNode status() {
    return admin("status --json").json();
  }

  private Admin admin(String arguments) {
    return Admin.run(cluster.config, arguments);
  }

  private static List<String> named(String start) {
    return KEYS.stream().map(key -> start + key.hashCode()).toList();
  }
}
