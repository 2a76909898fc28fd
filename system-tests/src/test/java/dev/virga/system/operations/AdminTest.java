package dev.virga.system.operations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.virga.cluster.ring.Ring;
import dev.virga.dist.Serving;
import dev.virga.node.Node;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.FaultProxy;
import dev.virga.system.rig.Ports;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.util.Collections;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AdminTest {
  private static TestCluster cluster;
  private static FaultProxy troubled;
  private static Client client;
  private static Ring ring;

  @BeforeAll
  static void start() {
    cluster = TestCluster.of(2);
    troubled = cluster.addNodeBehindProxy();
    ring = cluster.awaitRing(3);
    client = cluster.client();
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @BeforeEach
  void fill() {
    troubled.heal();
    await("all nodes answer").until(() -> client.ask("flush_all").equals("OK"));
    Rings.keys(100).forEach(key -> client.set(key, "v"));
    IntStream.range(0, 50)
        .forEach(i -> client.ask("bop insert feed:1 " + i + " 4 create 0 0 0|post"));
  }

  @Test
  void statusAndServicesDescribeTheCluster() {
    JsonNode status = admin("status --json").json();

    assertThat(status.get("nodes").findValuesAsText("address")).isEqualTo(ring.members());
    assertThat(status.get("nodes").findValues("items").stream().mapToInt(JsonNode::asInt).sum())
        .isEqualTo(101)
        .isEqualTo(status.at("/totals/items").asInt());
    assertThat(admin("status").ok())
        .containsPattern("router +up +0\\.1\\.0")
        .containsPattern("total +3/3 up +101 ")
        .doesNotContain("\u001b");
    assertThat(admin("services").ok()).containsPattern("test +3 +1");
    assertThat(admin("top -n 1 --interval 100ms").ok())
        .startsWith("test: 3/3 nodes up")
        .contains("REQ/S");
  }

  @Test
  void locateAndInspectFindAnItem() {
    client.ask(
        "mop insert m:1 name 3 create 0 0 0|a\u001bb|lop insert l:1 0 1 create 0 0 0|x|sop insert s:1 1 create 0 0 0|y");

    assertThat(admin("locate feed:1 --json").json().get("node").asText())
        .isEqualTo(Rings.ownerOf(ring, "feed:1"));
    assertThat(admin("inspect feed:1 -n 2").ok())
        .containsPattern("type +b\\+tree")
        .containsPattern("count +50")
        .containsPattern("elements +0 4 post\n +1 4 post\n$");
    assertThat(
            Stream.of("m:1", "l:1", "s:1", "key:1")
                .map(key -> admin("inspect --json " + key).json().at("/elements/0").asText()))
        .containsExactly("name 3 a\\x1bb", "1 x", "1 y", "v");
    assertThat(admin("inspect absent"))
        .extracting(Admin::status, Admin::output)
        .containsExactly(1, "");
  }

  @Test
  void keysAreListedFilteredAndEscaped() {
    client.set("odd\u001b[2J\u00ed\u0095\u009c", "v");

    assertThat(admin("keys --match key:*").ok().lines())
        .containsExactlyInAnyOrderElementsOf(Rings.keys(100));
    assertThat(admin("keys --type btree --json").json().findValuesAsText("key"))
        .containsExactly("feed:1");
    assertThat(admin("keys --match odd*").ok()).isEqualTo("odd\\x1b[2J한\n");
    assertThat(admin("inspect odd\\x1b[2J한").ok()).doesNotContain("\u001b");
    assertThat(admin("keys --limit 7").ok()).hasLineCount(7);
  }

  @Test
  void prefixesBigKeysAndHotKeysAreFound() {
    IntStream.range(0, 30).forEach(i -> client.get(Collections.nCopies(100, "key:7")));

    assertThat(admin("prefixes").ok()).containsPattern("key +100 .*\nfeed +1 ");
    assertThat(admin("bigkeys --limit 1 --json").json().findValuesAsText("key"))
        .containsExactly("feed:1");
    assertThat(admin("hotkeys --json").json().at("/keys/0/key").asText()).isEqualTo("key:7");
  }

  @Test
  void slowShowsLongQueries() {
    admin("slow start --threshold 40").ok();
    client.ask("bop get feed:1 0..99");

    assertThat(admin("slow").ok()).containsPattern("50 .* bop get feed:1 0..99");
    admin("slow stop").ok();
    assertThat(admin("slow").ok()).contains("Detection is off");
  }

  @Test
  void aSettingIsChangedOnOneNodeOrAllAndCheckNoticesADifference() {
    String node = ring.members().get(0);
    admin("config set max_element_bytes 2048 --node " + node).ok();

    assertThat(
            admin("config get max_element_bytes --json")
                .json()
                .findValuesAsText("max_element_bytes"))
        .containsExactly("2048", "16384", "16384");
    assertThat(admin("check"))
        .satisfies(check -> assertThat(check.output()).contains("max_element_bytes differs"))
        .extracting(Admin::status)
        .isEqualTo(1);
    assertThat(admin("config set max_element_bytes 1").output())
        .contains(node + "  failed: CLIENT_ERROR bad value");

    admin("config set max_element_bytes 16384").ok();
    assertThat(admin("check").ok()).startsWith("healthy");
    assertThat(admin("stats settings").ok()).containsPattern("max_element_bytes( +16384){3}");
  }

  @Test
  void checkPointsOutLifetimesThatWereReadAsPastDates() {
    client.ask("set sixty-days 0 5184000 1|v");

    assertThat(admin("check").output()).contains("1 write gave a lifetime of over 30 days");
    admin("stats reset").ok();
    assertThat(admin("check").ok()).startsWith("healthy");
  }

  @Test
  void checkNoticesUnevenLoad() {
    Rings.keysOf(ring, troubled.address(), 1500).forEach(key -> client.set(key, "v"));

    assertThat(admin("check --json").json().findValuesAsText("kind")).containsExactly("uneven");
  }

  @Test
  void flushSaysWhatItWouldHitAndNeedsAYes() {
    Admin unconfirmed = admin("flush --prefix key");
    assertThat(unconfirmed.status()).isEqualTo(2);
    assertThat(unconfirmed.errors())
        .contains("remove the 100 items of the prefix key from the 3 nodes of test", "--yes");
    assertThat(client.stat("curr_items")).isEqualTo(101);

    admin("flush --prefix key --yes").ok();

    assertThat(client.stat("curr_items")).isEqualTo(1);
    assertThat(admin("scrub").ok()).containsPattern("(visited .*\n.*){3}");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "status",
        "check",
        "keys",
        "prefixes",
        "bigkeys",
        "hotkeys",
        "slow",
        "stats",
        "config get",
        "config set verbosity 0",
        "scrub",
        "flush --yes"
      })
  void aDeadNodeIsNamedAndFailsTheCommandWhileTheOthersAnswer(String command) {
    troubled.cut();

    Admin result = admin(command + " --json");

    assertThat(result.status()).isEqualTo(1);
    assertThat(result.json().isObject()).isTrue();
    assertThat(result.output() + result.errors()).contains(troubled.address());
  }

  @Test
  void aHungNodeIsShownWithinTheTimeout() {
    troubled.stall();

    assertThat(admin("status --timeout 3s").output())
        .containsPattern(troubled.address() + " +node +unreachable")
        .contains("2/3 up");
  }

  @Test
  void mistakesGiveOneLine() {
    assertThat(admin("status --service other"))
        .isEqualTo(
            new Admin(
                1,
                "",
                "virga admin status: there is no service other; pick one of test with --service\n"));
    assertThat(admin("status --timeout 200ms -z " + Ports.address(Ports.free())).errors())
        .hasLineCount(1)
        .contains("cannot reach ZooKeeper");
    assertThat(
            Stream.of(
                    "locate",
                    "config set nonsense 1",
                    "stop nowhere",
                    "keys --type heap",
                    "stats a\nflush_all")
                .map(command -> admin(command).status()))
        .containsOnly(2);
  }

  @Test
  void aNodeIsStoppedAndShardKeysAreSet() {
    try (TestCluster own = TestCluster.of(2)) {
      Node node = own.nodes.get(0);
      assertThat(Admin.run(own.config, "rejoin " + Serving.name(node.address())).output())
          .contains("it is in the ring already");

      Admin.run(own.config, "stop --yes " + Serving.name(node.address())).ok();

      assertThat(Timeouts.join(node.stopped())).isTrue();
      assertThat(Admin.run(own.config, "shard-keys on").status()).isEqualTo(2);
      assertThat(Admin.run(own.config, "shard-keys on --yes").ok())
          .isEqualTo("shard keys are on\n");
      assertThat(own.state().ring().usesShardKeys()).isTrue();
    }
  }

  private static Admin admin(String arguments) {
    return Admin.run(cluster.config, arguments);
  }
}
