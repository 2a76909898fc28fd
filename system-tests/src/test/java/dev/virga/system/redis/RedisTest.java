package dev.virga.system.redis;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.virga.cluster.ring.Ring;
import dev.virga.node.Node;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What the recorded Redis replies cannot show: two protocols, two clients, and several nodes. */
class RedisTest {
  private static TestCluster cluster;
  private static Node alone;
  private static Ring ring;

  @BeforeAll
  static void start() {
    cluster = TestCluster.of(3);
    alone = cluster.closeLater(TestCluster.standaloneNode(TestCluster.ENGINE));
    ring = cluster.awaitRing(3);
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  static Stream<Named<InetSocketAddress>> servers() {
    return Stream.of(
        Named.of("node", alone.address()), Named.of("router", cluster.routers.get(0).address()));
  }

  @BeforeEach
  void empty() {
    servers()
        .forEach(server -> assertThat(redis(server.getPayload()).ask("FLUSHALL")).isEqualTo("+OK"));
  }

  @ParameterizedTest
  @MethodSource("servers")
  void bothProtocolsShareValuesAndAChangeGivesANewCas(InetSocketAddress server) {
    Client text = cluster.client(server);
    RespClient redis = redis(server);
    text.ask("set k 7 0 2|41");
    String cas = Splitter.onPattern("[ |]").splitToList(text.ask("gets k")).get(4);

    assertThat(redis.ask("INCR k|APPEND k 0")).isEqualTo(":42|:3");
    assertThat(text.ask("cas k 0 0 1 " + cas + "|x|get k|incr k 1"))
        .isEqualTo("EXISTS|VALUE k 7 3|420|END|421");
    assertThat(redis.ask("GET k|SET k v PX 90500")).isEqualTo("421|+OK");
    assertThat(text.ask("getattr k expiretime")).matches("ATTR expiretime=[0-9]{1,2}\\|END");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aCollectionIsTheWrongTypeForStringCommandsOnly(InetSocketAddress server) {
    cluster.client(server).ask("bop create t 0 0 0|lop create l 0 0 0");
    RespClient redis = redis(server);

    for (String command :
        List.of(
            "GET t",
            "APPEND t x",
            "INCR t",
            "STRLEN t",
            "SETBIT t 1 1",
            "GETDEL t",
            "GETSET t v",
            "GETEX t",
            "SET t v GET",
            "BITCOUNT t")) {
      assertThat(redis.ask(command)).as(command).startsWith("-WRONGTYPE");
    }
    assertThat(redis.ask("TYPE l|EXISTS t|MGET t|EXPIRE t 100|PERSIST t|TTL t|DEL l|SET t v|GET t"))
        .isEqualTo("+list|:1|[$-1]|:1|:1|:-1|:1|+OK|v");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void theBitsOfALargeValueEqualABitSet(InetSocketAddress server) {
    RespClient redis = redis(server);
    Random random = new Random(1);
    int bits = 8 * 200_000;
    BitSet model = new BitSet();
    model.set(0, bits);
    redis.call("SET", "bits", "\u00ff".repeat(bits / 8));

    for (int i = 0; i < 200; i++) {
      int offset = random.nextInt(bits + 2000 * i);
      boolean on = random.nextBoolean();
      assertThat(redis.ask("SETBIT bits " + offset + (on ? " 1" : " 0")))
          .isEqualTo(model.get(offset) ? ":1" : ":0");
      model.set(offset, on);
      int from = random.nextInt(offset + 1);
      assertThat(redis.ask("BITCOUNT bits " + from + " " + offset + " BIT"))
          .isEqualTo(":" + model.get(from, offset + 1).cardinality());
    }
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aKeyThatTextCannotSpellIsStoredAndBreaksNoScan(InetSocketAddress server) {
    RespClient redis = redis(server);
    for (String key : List.of("a b", "END\r\n", "", "\0\u00ff", "bad*prefix:k", "plain")) {
      assertThat(redis.call("SET", key, "v")).isEqualTo("+OK");
      assertThat(redis.call("GET", key)).isEqualTo("v");
    }

    Client text = cluster.client(server);
    List<String> listed = new ArrayList<>();
    String cursor = "0";
    do {
      List<String> lines =
          Splitter.on('|').splitToList(text.ask("scan key " + cursor + " count 2000"));
      assertThat(lines).first().asString().startsWith("KEYS " + (lines.size() - 2) + " ");
      listed.addAll(lines.subList(1, lines.size() - 1));
      cursor = lines.get(0).split(" ", 3)[2];
    } while (!cursor.equals("0"));
    assertThat(listed).contains("plain K 0").allMatch(line -> line.matches("\\S+ K 0"));
    assertThat(redis.ask("DBSIZE")).isEqualTo(":6");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aValuePastTheItemLimitIsRefusedAndChangesNothing(InetSocketAddress server) {
    RespClient redis = redis(server);
    redis.ask("SET k v");

    for (String command :
        List.of(
            "SETBIT k 4294967295 1",
            "SETRANGE k 2000000 x",
            "SET k " + "x".repeat(2 << 20),
            "APPEND k " + "x".repeat(1 << 20))) {
      assertThat(redis.ask(command)).startsWith("-ERR").contains("1048576");
    }
    assertThat(redis.ask("ZADD k 1 v|GET k"))
        .matches("-ERR unknown command 'ZADD'.*BOP.INSERT.*\\|v");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void anyWriteToAWatchedKeyAbortsTheTransaction(InetSocketAddress server) {
    RespClient redis = redis(server);
    Client text = cluster.client(server);

    for (String write :
        List.of(
            "set k 0 0 1|1",
            "incr k 1",
            "touch k 100",
            "delete k",
            "bop create k 0 0 0",
            "bop insert k 1 1|v",
            "flush_all")) {
      redis.ask("WATCH k");
      text.ask(write);
      assertThat(redis.ask("MULTI|SET k mine|EXEC")).as(write).isEqualTo("+OK|+QUEUED|*-1");
    }
    redis.ask("WATCH k");
    text.ask("get k|set other 0 0 1|v");
    assertThat(redis.ask("MULTI|SET k mine|GET k|EXEC")).endsWith("|[+OK mine]");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void nobodySeesHalfATransaction(InetSocketAddress server) {
    List<String> keys = Rings.keysOf(ring, ring.members().get(0), 2);
    String transaction = "MULTI|INCR %s|INCR %s|EXEC".formatted(keys.get(0), keys.get(1));

    Stream.generate(() -> redis(server))
        .limit(4)
        .map(
            redis ->
                CompletableFuture.runAsync(
                    () ->
                        IntStream.range(0, 500)
                            .forEach(
                                unused ->
                                    assertThat(redis.ask(transaction))
                                        .matches(".*\\[:([0-9]+) :\\1]")),
                    work -> new Thread(work).start()))
        .toList()
        .forEach(Timeouts::join);

    assertThat(redis(server).ask("GET " + keys.get(0))).isEqualTo("2000");
  }

  @Test
  void aTransactionOverSeveralNodesIsRefusedWhole() {
    String first = Rings.keysOf(ring, ring.members().get(0), 1).get(0);
    String second = Rings.keysOf(ring, ring.members().get(1), 1).get(0);
    RespClient redis = redis(cluster.routers.get(0).address());

    assertThat(redis.ask("MULTI|SET " + first + " v|SET " + second + " v|EXEC"))
        .contains("-CROSSSLOT", "shard key", "--split-transactions");
    assertThat(redis.ask("EXISTS " + first + " " + second)).isEqualTo(":0");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void afterHello3ANullIsSpelledAsInResp3(InetSocketAddress server) {
    RespClient redis = redis(server);

    assertThat(redis.ask("HELLO 3")).contains("proto :3");
    assertThat(redis.ask("SET a 1|GET k|MGET a k j|MULTI|GET k|EXEC"))
        .isEqualTo("+OK|_|[1 _ _]|+OK|+QUEUED|[_]");
  }

  private static RespClient redis(InetSocketAddress server) {
    return new RespClient(cluster.client(server));
  }
}
