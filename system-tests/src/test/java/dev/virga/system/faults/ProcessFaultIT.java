package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.base.Stopwatch;
import dev.virga.cluster.ring.Ring;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.ProcessCluster;
import dev.virga.system.rig.ProcessCluster.Server;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.Timeouts;
import dev.virga.system.rig.Traffic;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real processes with the default flags, and real signals. Each test leaves the cluster whole. */
@Tag("long")
class ProcessFaultIT {
  private static final List<String> KEYS = Rings.keys(300);

  /** Several session timeouts. Set -Dvirga.outage=60 for longer. */
  private static final Duration OUTAGE = Duration.ofSeconds(Long.getLong("virga.outage", 15));

  @TempDir static Path scratch;

  private static ProcessCluster cluster;
  private static List<Server> nodes;
  private static List<Server> routers;

  private Client client;
  private Server victim;
  private List<String> victimsKeys;

  @BeforeAll
  static void start() {
    cluster = new ProcessCluster(scratch, "");
    cluster.zooKeepers.forEach(Server::ready);
    nodes =
        Stream.generate(() -> cluster.launchNode(cluster.config.ensemble(), "")).limit(3).toList();
    routers =
        Stream.generate(() -> cluster.launchRouter(cluster.config.ensemble(), ""))
            .limit(2)
            .toList();
    Stream.concat(nodes.stream(), routers.stream()).forEach(Server::ready);
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
  }

  @BeforeEach
  void fill() {
    Ring ring = awaitRing(3);
    victim = nodes.get(0);
    victimsKeys = Rings.keysOf(ring, victim.name(), KEYS);
    client = new Client(routers.get(0).port);
    write("old");
  }

  @AfterEach
  void disconnect() {
    client.close();
  }

  @Test
  void anSmgetOverTenThousandKeysIsExact() {
    List<String> trees = IntStream.range(0, 10_000).mapToObj(i -> "feed:" + i).toList();
    for (int from = 0; from < 10_000; from += 500) {
      client.ask(
          IntStream.range(from, from + 500)
              .filter(i -> i % 1000 != 7)
              .mapToObj(
                  i ->
                      "bop upsert feed:%d %d 1 create 0 0 0 noreply|v"
                          .formatted(i, i * 7919 % 10_000))
              .collect(Collectors.joining("|")));
    }
    String list = String.join(" ", trees);
    String newest =
        IntStream.range(0, 10_000)
            .filter(i -> i % 1000 != 7)
            .boxed()
            .sorted(Comparator.comparing(i -> -(i * 7919 % 10_000)))
            .limit(2000)
            .map(i -> "feed:%d 0 %d 1 v|".formatted(i, i * 7919 % 10_000))
            .collect(Collectors.joining());
    String missed =
        IntStream.range(0, 10)
            .mapToObj(i -> "feed:" + (i * 1000 + 7) + " NOT_FOUND|")
            .collect(Collectors.joining());

    assertThat(client.ask("bop smget " + list.length() + " 10000 99999..0 2000 duplicate|" + list))
        .isEqualTo("ELEMENTS 2000|" + newest + "MISSED_KEYS 10|" + missed + "TRIMMED_KEYS 0|END");
  }

  @Test
  void aKilledNodesKeysCanBeWrittenAgainWithinEightSeconds() {
    victim.process().kill();

    assertThat(client.get(KEYS)).hasSize(KEYS.size() - victimsKeys.size());
    Stopwatch refusals = Stopwatch.createStarted();
    await("the key has a new owner")
        .until(() -> client.set(victimsKeys.get(0), "new").equals("STORED"));
    Duration outage = refusals.elapsed();

    System.out.println("Writes to a killed node's keys failed for " + outage.toMillis() + " ms");
    assertThat(outage).isLessThan(Duration.ofSeconds(8));
    victim.restart();
  }

  @Test
  void aNodeRestartedOnItsPortIsBackWithoutTheRingChanging() {
    String routersLog = routers.get(0).process().errors();

    victim.restart();

    assertThat(client.set(victimsKeys.get(0), "new")).isEqualTo("STORED");
    assertThat(client.get(KEYS)).hasSize(KEYS.size() - victimsKeys.size() + 1);
    assertThat(routers.get(0).process().errors().substring(routersLog.length()))
        .doesNotContain("The ring is now");
  }

  @Test
  void noRequestFailsWhileANodeLeavesAndJoins() throws Exception {
    try (Traffic traffic = new Traffic(routers.stream().map(router -> router.port).toList())) {
      victim.process().signal("TERM");
      assertThat(victim.process().awaitExit()).isZero();
      traffic.awaitMore();
      victim.restart();
      traffic.awaitMore();

      assertThat(traffic.failures()).isEmpty();
      assertThat(client.get(KEYS)).hasSameSizeAs(KEYS);
    }
  }

  @Test
  void aSecondSignalCutsTheDrainShort() {
    nodes.forEach(node -> Client.ask(node.port, "config handover_rate 1"));
    List<String> bulky = Rings.keysOf(awaitRing(3), victim.name(), 40);
    bulky.forEach(key -> client.set(key, "x".repeat(900_000)));

    victim.process().signal("TERM");
    awaitDraining();
    victim.process().signal("TERM");

    assertThat(victim.process().awaitExit()).isZero();
    awaitRing(2);
    assertThat(client.get(bulky)).hasSizeLessThan(bulky.size());
    client.ask("flush_all");
    victim.restart();
    nodes.forEach(node -> Client.ask(node.port, "config handover_rate 32"));
  }

  private void awaitDraining() {
    await("the victim is draining")
        .until(() -> Client.ask(victim.port, "stats handover").contains("draining"));
  }

  @Test
  void aNodeThatWakesAfterItWasExpelledServesNothingOld() {
    try (Client direct = new Client(victim.port)) {
      assertThat(direct.get(victimsKeys)).hasSameSizeAs(victimsKeys);
      victim.process().signal("STOP");
      awaitRing(2);
      write("new");
      direct.send("get " + String.join(" ", victimsKeys));

      victim.process().signal("CONT");

      assertThat(direct.line()).matches("END|SERVER_ERROR .* is out of touch with ZooKeeper");
    }
    awaitRing(3);
    await("the node has its keys back")
        .until(
            () -> {
              Map<String, String> values = client.get(KEYS);
              assertThat(values).doesNotContainValue("old");
              return values.size() == KEYS.size();
            });
    try (Client direct = new Client(victim.port)) {
      assertThat(direct.get(victimsKeys).values()).hasSameSizeAs(victimsKeys).containsOnly("new");
    }
  }

  @Test
  void aShortPauseCostsNoData() {
    String routersLog = routers.get(0).process().errors();
    victim.process().signal("STOP");
    assertThat(client.get(KEYS)).hasSize(KEYS.size() - victimsKeys.size());
    await("the router refuses the writes")
        .during(Duration.ofMillis(1600))
        .until(
            () -> {
              assertThat(client.set(victimsKeys.get(0), "refused")).endsWith("is down");
              return true;
            });

    victim.process().signal("CONT");

    await("all keys are back").until(() -> client.get(KEYS).size() == KEYS.size());
    assertThat(client.get(KEYS).values()).hasSameSizeAs(KEYS).containsOnly("old");
    assertThat(routers.get(0).process().errors().substring(routersLog.length()))
        .contains("Node " + victim.name() + " is down")
        .doesNotContain("The ring is now");
  }

  @Test
  void losingZooKeepersLeaderAndThenAllOfItGoesUnnoticed() throws Exception {
    try (Traffic traffic = new Traffic(routers.stream().map(router -> router.port).toList())) {
      Server leader = cluster.leader();
      leader.process().kill();
      awaitRing(3);
      cluster.zooKeepers.forEach(server -> server.process().kill());
      await("every key is read without ZooKeeper")
          .during(OUTAGE)
          .atMost(OUTAGE.plus(Timeouts.PATIENCE))
          .until(
              () -> {
                assertThat(client.get(KEYS)).hasSameSizeAs(KEYS);
                return true;
              });

      cluster.zooKeepers.forEach(Server::launch);
      cluster.zooKeepers.forEach(Server::ready);

      // The sessions from before the outage end meanwhile, and must take nothing with them.
      await("every key is read as the old sessions end")
          .during(cluster.config.sessionTimeout().plusSeconds(2))
          .until(
              () -> {
                assertThat(client.get(KEYS)).hasSameSizeAs(KEYS);
                return true;
              });
      assertThat(traffic.failures()).isEmpty();
    }
  }

  private Ring awaitRing(int size) {
    return Rings.await(cluster.config, size, routers.size());
  }

  private void write(String value) {
    KEYS.forEach(
        key -> await(key + " is stored").until(() -> client.set(key, value).equals("STORED")));
  }
}
