package dev.virga.system.redis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.ring.Ring;
import dev.virga.node.Node;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.FaultProxy;
import dev.virga.system.rig.Resp;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A router with {@code --split-transactions}. */
class SplitTransactionsTest {
  private final TestCluster cluster = new TestCluster(TestCluster.PATIENT);
  private FaultProxy third;
  private Ring ring;
  private RespClient redis;

  @BeforeEach
  void start() {
    cluster.addNode();
    cluster.addNode();
    third = cluster.addNodeBehindProxy();
    cluster.addRouter(
        new RouterConfig(TestCluster.listenOn(0), cluster.config, TestCluster.PATIENT, true));
    ring = cluster.awaitRing(3);
    redis = new RespClient(cluster.client());
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void aTransactionIsAnsweredAsOneNodeWould() {
    Node alone = cluster.closeLater(TestCluster.standaloneNode(TestCluster.ENGINE));
    RespClient direct = new RespClient(cluster.client(alone.address()));
    List<String> forms =
        List.of(
            "SET k v",
            "GET k",
            "INCR k",
            "MSET k 1 k 2 k 3",
            "MGET k k k",
            "DEL k k",
            "EXISTS k k k",
            "PING",
            "EXPIRE k 900",
            "HSET h f v",
            "HGETALL h",
            "SET k v EX x",
            "BOP.INSERT t n v CREATE",
            "BOP.SMGET 3 t0 t1 t2 9 0 COUNT 40",
            "BOP.MGET 2 t t 0 9");
    Random random = new Random(1);
    for (int round = 0; round < 300; round++) {
      String steps =
          Stream.generate(() -> forms.get(random.nextInt(forms.size())))
              .limit(random.nextInt(8))
              .map(step -> "|" + step)
              .collect(Collectors.joining());
      String hello = "HELLO " + (2 + round % 2);
      String transaction =
          "MULTI"
              + Pattern.compile("\\b[khtn]\\b")
                  .matcher(steps)
                  .replaceAll(word -> word.group().replace("n", "") + random.nextInt(9));
      List<Resp> replies =
          Stream.of(redis, direct)
              .map(
                  side -> {
                    side.ask(hello + "|" + transaction);
                    return side.send("EXEC");
                  })
              .toList();
      assertThat(replies.get(0)).as(transaction).isEqualTo(replies.get(1));
    }
  }

  @Test
  void eachNodeRunsItsPartInOnePiece() {
    List<String> here = Rings.keysOf(ring, ring.members().get(0), 2);
    String transaction =
        "MULTI|INCR %s|INCR %s|INCR %s|EXEC".formatted(here.get(0), keyOf(1), here.get(1));
    Stream.generate(() -> new RespClient(cluster.client()))
        .limit(4)
        .map(
            client ->
                CompletableFuture.runAsync(
                    () ->
                        IntStream.range(0, 300)
                            .forEach(
                                unused ->
                                    assertThat(client.ask(transaction))
                                        .matches(".*\\[:([0-9]+) :[0-9]+ :\\1]")),
                    work -> new Thread(work).start()))
        .toList()
        .forEach(Timeouts::join);
    assertThat(redis.ask("GET " + keyOf(1))).isEqualTo("1200");
  }

  @Test
  void whatCannotBeSplitIsRefusedWhole() {
    redis.check(
        """
        WATCH %1$s|MULTI|SET %1$s v|SET %2$s v|EXEC => +OK|+OK|+QUEUED|+QUEUED|-CROSSSLOT Even with --split-transactions...
        MULTI|SET %1$s v|RENAME %1$s %2$s|EXEC => +OK|+QUEUED|+QUEUED|-CROSSSLOT The keys of RENAME...
        MULTI|SET %1$s v|DBSIZE|EXEC => +OK|+QUEUED|+QUEUED|-CROSSSLOT...
        DBSIZE => :0
        """
            .formatted(keyOf(0), keyOf(1)));
  }

  @Test
  void largeRepliesArriveWhole() {
    String value = "v".repeat(900_000);
    redis.call("MSET", keyOf(0), value, keyOf(1), value + "w");
    redis.ask("MULTI" + ("|GET " + keyOf(0) + "|GET " + keyOf(1)).repeat(4));
    assertThat(redis.send("EXEC").texts())
        .map(String::length)
        .isEqualTo(List.of(900_000, 900_001, 900_000, 900_001, 900_000, 900_001, 900_000, 900_001));
    assertThat(redis.ask("PING")).isEqualTo("+PONG");
  }

  @Test
  void aNodeThatIsDownFailsOnlyItsOwnSteps() throws IOException {
    int down = ring.members().indexOf(third.address());
    String lost = keyOf(down);
    String kept = keyOf((down + 1) % 3);
    third.close();
    assertThat(redis.ask("MULTI|SET %1$s v|SET %2$s v|MGET %1$s %2$s|EXEC".formatted(lost, kept)))
        .matches(".*\\[-ERR node " + third.address() + " .* \\+OK \\[\\$-1 v]]");
    assertThat(redis.ask("INFO keyspace")).contains("db0:keys=1");
    assertThat(redis.ask("BOP.SMGET 1 %1$s 0 9|BOP.MGET 1 %1$s 0 9|KEYS *".formatted(lost)))
        .startsWith("[elements [] missed [[" + lost + " NOT_FOUND]] trimmed []]|[$-1]|-ERR node");
  }

  private String keyOf(int node) {
    return Rings.keysOf(ring, ring.members().get(node), 1).get(0);
  }
}
