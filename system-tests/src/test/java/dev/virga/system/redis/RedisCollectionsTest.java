package dev.virga.system.redis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.ring.Ring;
import dev.virga.engine.store.EngineConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Resp;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.Servers;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * What a comparison with Redis cannot show: limits, the text protocol's view, cursors and clusters.
 */
class RedisCollectionsTest {
  private static Servers servers;

  @BeforeAll
  static void start() {
    servers = new Servers(EngineConfig.ofMegabytes(256), 3);
  }

  @AfterAll
  static void stop() {
    servers.close();
  }

  static Stream<Named<InetSocketAddress>> servers() {
    return servers.addresses();
  }

  @ParameterizedTest
  @MethodSource("servers")
  void bothProtocolsShareCollections(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    Client text = servers.cluster.client(server);
    redis.call(
        "HSET", "h", "plain", "1", "two words", "2", "", "3", "f".repeat(251), "4", "a\nb", "5");
    redis.ask("RPUSH l a b|SADD s m");
    assertThat(
            text.ask(
                "mop get h 0 0|lop get l 0..-1|sop exist s 1|m|getattr l maxcount overflowaction"))
        .isEqualTo(
            "VALUE 0 1|plain 1 1|END|VALUE 0 2|1 a|1 b|END|EXIST|ATTR maxcount=50000|ATTR overflowaction=error|END");
    text.ask(
        "mop insert h more 1|6|lop create capped 0 0 2 head_trim|sop create shut 0 0 0 unreadable|sop create few 0 0 1");
    redis.check(
        """
        HGET h more|HLEN h => 6|:6
        RPUSH capped a b c|LRANGE capped 0 -1 => :2|[b c]
        SREM few a|EXISTS few => :0|:1
        SADD few a b => -ERR this set may have up to 1 elements; raise that with: SETATTR key MAXCOUNT N
        GETATTR few count maxcount => [count :0 maxcount :1]
        SADD shut a|SCARD shut => :1|-UNREADABLE...
        """);
  }

  @ParameterizedTest
  @MethodSource("servers")
  void atALimitNothingIsAddedAndTheErrorNamesTheSetting(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    List<String> numbers = IntStream.range(0, 49_999).mapToObj(Integer::toString).toList();
    redis.send(Stream.concat(Stream.of("RPUSH", "l"), numbers.stream()).toList());
    redis.send(Stream.concat(Stream.of("SADD", "s"), numbers.stream()).toList());
    redis.send(
        Stream.concat(Stream.of("HSET", "h"), numbers.stream().flatMap(n -> Stream.of(n, n)))
            .toList());
    redis.check(
        """
        LPUSH l a b => -ERR this list may have up to 50000 elements; raise that with: virga admin config set max_list_size N
        SADD s 7 a b => -ERR this set may have up to 50000 elements; raise that with: virga admin config set max_set_size N
        HSET h 7 new a 1 7 newer b 2 => -ERR this hash may have up to 50000 elements; raise that with: virga admin config set max_map_size N
        LLEN l|LINDEX l 0|SMISMEMBER s 7 a|HMGET h 7 a => :49999|0|[:1 :0]|[7 $-1]
        RPUSH l a|SADD s a 7|HSET h a 1 7 new => :50000|:1|:1
        LINSERT l BEFORE 7 x => -ERR this list may...
        HINCRBY h b 1 => -ERR this hash may...
        """);
    assertThat(redis.call("RPUSH", "new", "a", "v".repeat(16_383)))
        .contains("16382", "max_element_bytes");
    assertThat(redis.call("HSET", "new", "f".repeat(16_382), "v".repeat(16_382))).isEqualTo(":1");
    assertThat(redis.send("HGETALL new").texts())
        .containsExactly("f".repeat(16_382), "v".repeat(16_382));
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aScanShowsWhatStaysWhileOthersComeAndGo(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    Random random = new Random(1);
    for (List<String> verbs :
        List.of(
            List.of("HSET c %s v", "HDEL c %s", "HSCAN"),
            List.of("SADD c %s", "SREM c %s", "SSCAN"))) {
      List<String> names =
          IntStream.range(0, 3000)
              .mapToObj(i -> "a-long-shared-prefix-for-all-the-fields:" + i)
              .toList();
      redis.ask(
          "DEL c|" + names.stream().map(verbs.get(0)::formatted).collect(Collectors.joining("|")));
      List<String> listed = new ArrayList<>();
      String cursor = "0";
      do {
        Resp page = redis.send(verbs.get(2) + " c " + cursor + " COUNT 20");
        cursor = page.get(0).text();
        assertThat(Long.parseLong(cursor)).isBetween(0L, 1L << 53);
        assertThat(page.get(1).parts()).hasSizeLessThanOrEqualTo(40);
        listed.addAll(page.get(1).texts());
        for (int i = 0; i < 10; i++) {
          redis.ask(
              verbs.get(random.nextInt(2)).formatted(names.get(2 * random.nextInt(1500) + 1)));
        }
      } while (!cursor.equals("0"));
      listed.removeIf("v"::equals);
      assertThat(listed).doesNotHaveDuplicates();
      assertThat(
              Set.copyOf(listed)
                  .containsAll(IntStream.range(0, 1500).mapToObj(i -> names.get(2 * i)).toList()))
          .isTrue();
    }
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aCollectionLargerThanTheBuffersIsReadWhole(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    String value = "v".repeat(390);
    for (int part = 0; part < 10; part++) {
      redis.send(
          Stream.concat(
                  Stream.of("HSET", "h"),
                  IntStream.range(5000 * part, 5000 * part + 5000)
                      .boxed()
                      .flatMap(n -> Stream.of(n + "f".repeat(200), value)))
              .toList());
    }
    redis.ask("HELLO 3");
    Resp all = redis.send("HGETALL h");
    assertThat(all.type()).isEqualTo('%');
    assertThat(Set.copyOf(all.texts())).hasSize(50_001);
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aTransactionDoesNotDeleteWhatItHadNoRoomToRead(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    List<String> push =
        Stream.concat(
                Stream.of("RPUSH", "l"), Collections.nCopies(10_000, "v".repeat(400)).stream())
            .toList();
    redis.send(push);
    redis.ask("MULTI" + "|LRANGE l 0 -1".repeat(20) + "|DEL l");
    assertThat(redis.send("EXEC").parts()).map(Resp::type).startsWith('*').endsWith('-', '-');
    assertThat(redis.ask("LLEN l")).isEqualTo(":10000");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aLockIsReleasedOnlyByItsHolder(InetSocketAddress server) {
    servers
        .redis(server)
        .check(
            """
        SET lock me IFEQ me|SET lock me NX|DELEX lock IFEQ you => $-1|+OK|:0
        SET lock me ifeq me PX 90000|SET lock you IFEQ you GET|GET lock => +OK|me|me
        SET lock you IFNE me|DELEX lock IFNE me|DELEX lock IFEQ me|DELEX lock IFEQ me => $-1|:0|:1|:0
        SET lock me IFNE you|SET lock v IFEQ me NX => +OK|-ERR syntax error
        SADD s m|SET s v IFEQ m => :1|-WRONGTYPE...
        DELEX s IFNE m => -ERR Key should be of string type...
        DELEX s => :1
        """);
  }

  @ParameterizedTest
  @MethodSource("servers")
  void keysListsAllThatMatchUpToItsLimit(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    for (int part = 0; part < 11; part++) {
      redis.send(
          Stream.concat(
                  Stream.of("MSET"),
                  IntStream.range(10_000 * part, 10_000 * part + 10_000)
                      .boxed()
                      .flatMap(n -> Stream.of("k" + n, "v")))
              .toList());
    }
    assertThat(redis.send("KEYS k*77").texts()).doesNotHaveDuplicates().hasSize(1100);
    assertThat(redis.ask("KEYS late*|SET late v|KEYS late*")).isEqualTo("[]|+OK|[late]");
    assertThat(redis.ask("KEYS *"))
        .startsWith("-ERR KEYS lists up to 100000 keys")
        .endsWith("use SCAN");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void healthChecksAndToolsFindWhatTheyLookFor(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    for (String ping : List.of("PING\r\n", "ping\n")) {
      Client inline = servers.cluster.client(server);
      ping.chars().forEach(letter -> inline.sendRaw(Character.toString(letter)));
      assertThat(inline.line()).isEqualTo("+PONG");
    }
    redis.ask("MSET a 1 b 2 c 3 d 4 e 5 f 6");
    long megabytes = server.equals(servers.node.address()) ? 256 : 3 * 256;
    assertThat(redis.ask("INFO"))
        .contains(
            "db0:keys=6",
            "maxmemory:" + (megabytes << 20),
            "maxmemory_human:" + megabytes + ".00M",
            "keyspace_hits:",
            "# Clients");
    assertThat(redis.ask("INFO keyspace")).isEqualTo("# Keyspace\r\ndb0:keys=6\r\n");
    assertThat(redis.ask("SELECT 1"))
        .startsWith("-ERR DB index is out of range")
        .contains("only database 0");
    assertThat(Long.parseLong(redis.send("TIME").get(0).text()))
        .isCloseTo(Instant.now().getEpochSecond(), Assertions.within(600L));
    assertThat(redis.send("COMMAND DOCS").parts())
        .hasSize(2 * Integer.parseInt(redis.send("COMMAND COUNT").text()));
    assertThat(redis.ask("COMMAND DOCS bop.smget"))
        .contains("name numkeys", "token AFTER", "flags [+multiple]");
  }

  @Test
  void keysThatMustShareANodeAreRefusedWholeIfTheyDoNot() {
    Ring ring = servers.cluster.awaitRing(3);
    List<String> here = Rings.keysOf(ring, ring.members().get(0), 2);
    String there = Rings.keysOf(ring, ring.members().get(1), 1).get(0);
    servers
        .redis(servers.cluster.routers.get(0).address())
        .check(
            """
        MSETNX %1$s v %3$s v => -CROSSSLOT The keys of MSETNX...
        SADD %1$s m|RENAME %1$s %3$s => :1|-CROSSSLOT The keys of RENAME...
        BITOP NOT %2$s %3$s => -CROSSSLOT...
        RENAME %1$s %2$s|SMEMBERS %2$s|DBSIZE => +OK|[m]|:1
        """
                .formatted(here.get(0), here.get(1), there));
  }
}
