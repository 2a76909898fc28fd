package dev.virga.system.serving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.cluster.ring.Ring;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.FaultProxy;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A router, two healthy nodes, and one behind a proxy that makes trouble. */
class RouterFaultTest {
  private static final Duration NODE_TIMEOUT = Duration.ofSeconds(2);

  private TestCluster cluster;
  private FaultProxy proxy;
  private Client client;
  private Ring ring;
  private List<String> keys;
  private List<String> healthyKeys;
  private String troubledKey;

  @BeforeEach
  void start() {
    cluster = new TestCluster(TestCluster.PATIENT);
    cluster.addNode();
    cluster.addNode();
    proxy = cluster.addNodeBehindProxy();
    cluster.addRouter(NODE_TIMEOUT);
    ring = cluster.awaitRing(3);
    client = cluster.client();
    keys = Rings.keys(60);
    keys.forEach(key -> client.set(key, "value"));
    healthyKeys =
        keys.stream().filter(key -> !Rings.ownerOf(ring, key).equals(proxy.address())).toList();
    troubledKey = Rings.keysOf(ring, proxy.address(), 1).get(0);
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void aHungNodeCostsOneTimeoutAndOnlyItsOwnKeys() {
    proxy.stall();

    assertThat(client.get(keys).keySet()).containsExactlyElementsOf(healthyKeys);
    assertThat(client.set(troubledKey, "new"))
        .isEqualTo("SERVER_ERROR node " + proxy.address() + " is down");
    assertThat(client.get(troubledKey)).isNull();
    assertThat(client.ask("flush_prefix other|stats"))
        .matches("(SERVER_ERROR node " + proxy.address() + " is down\\|?){2}");
    assertThat(cluster.state().ring()).as("only ZooKeeper changes the ring").isEqualTo(ring);

    proxy.heal();

    await("a probe succeeds").until(() -> client.get(keys).size() == keys.size());
    assertThat(client.get(troubledKey))
        .as("a refused write is never sent later")
        .isEqualTo("value");
    assertThat(client.stat("router_degraded_replies")).isGreaterThanOrEqualTo(2);
    assertThat(client.stat("router_node_timeouts")).isPositive();
  }

  @Test
  void theTreesOfANodeThatIsDownAreMissed() {
    client.ask("flush_all");
    String healthy = healthyKeys.get(0);
    client.ask(
        "bop insert "
            + healthy
            + " 1 1 create 0 0 0|a|bop insert "
            + troubledKey
            + " 2 1 create 0 0 0|b");
    String list = troubledKey + " " + healthy;

    proxy.cut();

    assertThat(client.ask("bop smget " + list.length() + " 2 0..9 5 duplicate|" + list))
        .isEqualTo(
            "ELEMENTS 1|"
                + healthy
                + " 0 1 1 a|MISSED_KEYS 1|"
                + troubledKey
                + " NOT_FOUND|TRIMMED_KEYS 0|END");
    assertThat(client.ask("bop mget " + list.length() + " 2 0..9 5|" + list))
        .isEqualTo(
            "VALUE " + troubledKey + " NOT_FOUND|VALUE " + healthy + " OK 0 1|ELEMENT 1 1 a|END");
    assertThat(client.ask("bop get " + troubledKey + " 2"))
        .isEqualTo("SERVER_ERROR node " + proxy.address() + " is unreachable");
  }

  @ParameterizedTest
  @CsvSource({"value,val<cut>", "' 0 5',' 0 4'", "' 0 5',' 0 x'", "VALUE,garbage"})
  void onlyWholeValuesArePassedOnAndABrokenLinkIsNeverReused(String original, String damaged) {
    int connections = proxy.connections();
    proxy.corrupt(piece -> piece.replace(original, damaged.replace("<cut>", "\0")));

    assertThat(client.get(keys)).hasSize(healthyKeys.size()).containsOnlyKeys(healthyKeys);

    proxy.heal();
    assertThat(client.get(keys).values()).hasSize(keys.size()).containsOnly("value");
    assertThat(proxy.connections()).isGreaterThan(connections);
  }

  @Test
  void aWriteWhoseReplyIsLostIsNotSentAgain() {
    client.set(troubledKey, "0");
    proxy.corrupt(piece -> piece.startsWith("1\r\n") ? "\0" : piece);

    assertThat(client.ask("incr " + troubledKey + " 1"))
        .startsWith("SERVER_ERROR node " + proxy.address());

    assertThat(client.get(troubledKey)).isEqualTo("1");
  }

  @Test
  void aWriteThatTimedOutIsNotLetOvertakeALaterOne() {
    proxy.stall();
    assertThat(client.set(troubledKey, "early")).endsWith("did not answer in time");

    proxy.heal();

    await("the node is back").until(() -> client.set(troubledKey, "late").equals("STORED"));
    assertThat(client.get(troubledKey)).isEqualTo("late");
  }

  @Test
  void aLinkSeesOnlyValidRequestsThatWillBeAnswered() {
    String sent =
        proxy.record(
            () ->
                client.ask(
                    "set "
                        + troubledKey
                        + " 0 0 1 noreply|v|set "
                        + troubledKey
                        + " 0 0 1|toolong|bop get "
                        + troubledKey
                        + " x"));

    assertThat(sent.replace("version\r\n", "")).isEqualTo("set " + troubledKey + " 0 0 1\r\nv\r\n");
  }

  @Test
  void aPipeToOneNodeIsOneRoundTrip() {
    String pipe =
        ("sop exist " + troubledKey + " 1 pipe|v|").repeat(199)
            + "sop exist "
            + troubledKey
            + " 1|v";

    String sent = proxy.record(() -> assertThat(client.ask(pipe)).startsWith("RESPONSE 200|"));

    assertThat(sent.replace("version\r\n", "").replace("\r\n", "|")).isEqualTo(pipe + "|");
  }

  @Test
  void aPipeStopsAtANodeThatIsDown() {
    proxy.cut();

    assertThat(
            client.ask(
                "lop insert "
                    + troubledKey
                    + " 0 1 pipe|v|sop insert "
                    + Rings.keysOf(ring, Rings.ownerOf(ring, healthyKeys.get(0)), 99).get(98)
                    + " 1 create 0 0 0|v"))
        .isEqualTo(
            "RESPONSE 1|SERVER_ERROR node "
                + proxy.address()
                + " is unreachable|PIPE_ERROR bad error");
    proxy.heal();
    assertThat(client.stat("cmd_sop_insert")).isZero();
  }
}
