package dev.virga.system.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.spy.memcached.ArcusClient;
import net.spy.memcached.ConnectionFactoryBuilder;
import net.spy.memcached.collection.CollectionAttributes;
import net.spy.memcached.collection.CollectionOverflowAction;
import net.spy.memcached.collection.ElementFlagFilter;
import net.spy.memcached.collection.SMGetElement;
import net.spy.memcached.collection.SMGetMode;
import net.spy.memcached.internal.SMGetFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** NAVER's own Java client, unmodified. */
class OfficialClientTest {
  private static TestCluster cluster;
  private static ArcusClient viaZooKeeper;
  private static ArcusClient viaRouter;

  @BeforeAll
  static void start() throws IOException {
    cluster = TestCluster.of(3);
    cluster.awaitRing(3);
    ConnectionFactoryBuilder patient =
        new ConnectionFactoryBuilder().setOpTimeout(Timeouts.PATIENCE.toMillis());
    viaZooKeeper =
        ArcusClient.createArcusClient(cluster.config.ensemble(), cluster.config.service(), patient);
    viaRouter =
        new ArcusClient(
            new ConnectionFactoryBuilder().setOpTimeout(Timeouts.PATIENCE.toMillis()).build(),
            List.of(cluster.routers.get(0).address()));
  }

  @AfterAll
  static void stop() {
    viaZooKeeper.shutdown();
    viaRouter.shutdown();
    cluster.close();
  }

  static Stream<Named<ArcusClient>> clients() {
    cluster.client().ask("flush_all");
    return Stream.of(
        Named.of("through ZooKeeper", viaZooKeeper), Named.of("through the router", viaRouter));
  }

  @Test
  void bothWaysPlaceEveryKeyAlike() throws Exception {
    List<String> keys =
        IntStream.range(0, 1000).mapToObj(i -> "user:" + i + (i % 3 == 0 ? "한글" : "")).toList();
    for (int i = 0; i < keys.size(); i++) {
      assertThat((i % 2 == 0 ? viaZooKeeper : viaRouter).set(keys.get(i), 0, i).get()).isTrue();
    }

    assertThat(viaZooKeeper.getBulk(keys)).hasSize(1000).isEqualTo(viaRouter.getBulk(keys));
  }

  @ParameterizedTest
  @MethodSource("clients")
  void allItemTypesWork(ArcusClient client) throws Exception {
    String prefix = "c" + System.identityHashCode(client) + ":";
    CollectionAttributes create = new CollectionAttributes();

    assertThat(client.incr(prefix + "n", 5, 10, 0)).isEqualTo(10);
    assertThat(
            client
                .asyncLopPipedInsertBulk(
                    prefix + "list", -1, List.<Object>of("a", "b", "c"), create)
                .get())
        .isEmpty();
    assertThat(client.asyncLopGet(prefix + "list", 0, -1, false, false).get())
        .containsExactly("a", "b", "c");
    assertThat(client.asyncSopInsert(prefix + "set", "a", create).get()).isTrue();
    assertThat(client.asyncSopPipedExistBulk(prefix + "set", List.<Object>of("a", "b")).get())
        .isEqualTo(Map.of("a", true, "b", false));
    assertThat(client.asyncMopInsert(prefix + "map", "f", "v", create).get()).isTrue();
    assertThat(client.asyncMopGet(prefix + "map", List.of("f", "g"), false, false).get())
        .isEqualTo(Map.of("f", "v"));
    assertThat(client.asyncGetAttr(prefix + "list").get().getCount()).isEqualTo(3);
  }

  @ParameterizedTest
  @MethodSource("clients")
  void smgetMergesTimelinesWithMissedAndTrimmedKeys(ArcusClient client) throws Exception {
    String prefix = "t" + System.identityHashCode(client) + ":";
    List<String> keys = new ArrayList<>(List.of(prefix + "absent"));
    for (int tree = 0; tree < 12; tree++) {
      keys.add(prefix + tree);
      CollectionAttributes create =
          new CollectionAttributes(
              0, tree == 0 ? 2L : 100L, CollectionOverflowAction.smallest_trim);
      for (long bkey = tree; bkey < 60; bkey += 12) {
        assertThat(client.asyncBopInsert(prefix + tree, bkey, null, "post", create).get()).isTrue();
      }
    }

    SMGetFuture<List<SMGetElement<Object>>> merged =
        client.asyncBopSortMergeGet(
            keys, 100, 0, ElementFlagFilter.DO_NOT_FILTER, 30, SMGetMode.DUPLICATE);

    assertThat(merged.get().stream().map(SMGetElement::getBkey))
        .containsExactlyElementsOf(LongStream.range(0, 30).mapToObj(i -> 59 - i).toList());
    assertThat(merged.getMissedKeys()).containsOnlyKeys(prefix + "absent");
    assertThat(merged.getTrimmedKeys())
        .singleElement()
        .satisfies(trimmed -> assertThat(trimmed.getKey()).isEqualTo(prefix + 0));
  }

  @ParameterizedTest
  @MethodSource("clients")
  void slabStatsDescribeTheClassThatHoldsTheItems(ArcusClient client) throws Exception {
    for (int i = 0; i < 100; i++) {
      assertThat(client.set("slabs:" + i, 0, "v".repeat(1000)).get()).isTrue();
    }

    assertThat(total(client.getStats("items").values(), "items:0:number")).isEqualTo(100);
    Collection<Map<String, String>> servers = client.getStats("slabs").values();
    assertThat(total(servers, "0:mem_requested")).isGreaterThan(100 * 1000);
    assertThat(total(servers, "memory_limit")).isEqualTo(3 * TestCluster.ENGINE.memoryBytes());
    for (Map<String, String> slabs : servers) {
      ToLongFunction<String> of = name -> total(List.of(slabs), "0:" + name);
      long chunks = of.applyAsLong("total_chunks");
      assertThat(of.applyAsLong("total_pages") * of.applyAsLong("chunks_per_page"))
          .isEqualTo(chunks);
      assertThat(of.applyAsLong("used_chunks") + of.applyAsLong("free_chunks")).isEqualTo(chunks);
      assertThat(of.applyAsLong("used_chunks") * of.applyAsLong("chunk_size"))
          .isBetween(of.applyAsLong("mem_requested"), total(List.of(slabs), "total_malloced"));
    }
  }

  /**
   * At an error, the client gives an empty map, and drops its connection with all that is on it.
   */
  @ParameterizedTest
  @MethodSource("clients")
  void everyGroupOfStatsIsAnswered(ArcusClient client) throws Exception {
    cluster.client().ask("stats detail on");
    for (int i = 0; i < 100; i++) {
      assertThat(client.set("groups:" + i, 0, "v").get()).isTrue();
    }

    Map.of(
            "", "curr_items",
            "settings", "maxbytes",
            "prefixes", "groups",
            "prefixlist item groups", "groups",
            "detail dump", "groups",
            "scrub", "scrubber:status",
            "dump", "dumper:status",
            "zookeeper", "zk_ready")
        .forEach(
            (group, name) ->
                assertThat(client.getStats(group).values())
                    .as("stats " + group)
                    .isNotEmpty()
                    .allSatisfy(stats -> assertThat(stats).containsKey(name)));
    assertThat(client.getStats("cachedump 0 5").values())
        .allSatisfy(keys -> assertThat(keys).hasSize(5));
    assertThat(client.getStats("zookeeper").values())
        .containsOnly(viaZooKeeper.getStats("zookeeper").values().iterator().next());
  }

  private static long total(Collection<Map<String, String>> servers, String name) {
    assertThat(servers).isNotEmpty().allSatisfy(stats -> assertThat(stats).containsKey(name));
    return servers.stream().mapToLong(stats -> Long.parseLong(stats.get(name))).sum();
  }
}
