package dev.virga.system.redis;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.virga.engine.store.EngineConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Resp;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Servers;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The b+tree commands in RESP, on a node and through a router. */
class TreeCommandsTest {
  private static Servers servers;

  @BeforeAll
  static void start() {
    servers = new Servers(EngineConfig.ofMegabytes(128), 3);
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
  void eachCommandWithItsOptions(InetSocketAddress server) {
    servers
        .redis(server)
        .check(
            """
        BOP.INSERT t 1 a => -NOT_FOUND there is no such key; CREATE...
        bop.insert t 1 a ex 100 MaxCount 3 create flags 7 eflag 0x01 => :1
        BOP.INSERT t 1 b => :0
        BOP.UPSERT t 1 10 EFLAG 01ff => :0
        BOP.UPSERT t 2 b => :1
        BOP.INSERT t 3 c GETTRIM => [added :1 trimmed $-1]
        BOP.CREATE t => -EXISTS...
        BOP.INCR t 1 5 => 15
        BOP.DECR t 1 99 => 0
        BOP.INCR t 2 1 => -ERR the element's value is not...
        BOP.INCR t 9 1 => -NOT_FOUND_ELEMENT...
        BOP.UPDATE t 1 EFLAGOP 1 & 0x0F VALUE a => :1
        BOP.UPDATE t 2 EFLAGOP 0 XOR 0x0F => -EFLAG_MISMATCH...
        BOP.UPDATE t 8 NOEFLAG => :0
        BOP.GET t - + => [flags :7 elements [[1 a 0x010F] [2 b $-1] [3 c $-1]] trimmed :0]
        BOP.GET t +inf 0 COUNT 1 OFFSET 1 => [flags :7 elements [[2 b $-1]] trimmed :0]
        BOP.COUNT t 0 9 FILTER 0 AND 0xFF eq 0x01,0x02 => :1
        BOP.INSERT t 4 d GETTRIM => [added :1 trimmed [1 a 0x010F]]
        BOP.INSERT t 0 old => -OUT_OF_RANGE...
        BOP.GET t 2 0 => [flags :7 elements [[2 b $-1]] trimmed :1]
        BOP.GET t 1 => [flags $-1 elements [] trimmed :1]
        BOP.GET t 7 => [flags $-1 elements [] trimmed :0]
        BOP.GET none 7 => *-1
        BOP.COUNT none 7 => $-1
        BOP.GET t 0x01 => -BKEY_MISMATCH...
        BOP.POSITION t 4 DESC => :0
        BOP.POSITION t 5 => $-1
        BOP.GBP t 1 9 DESC => [flags :7 elements [[3 c $-1] [2 b $-1]] trimmed :0]
        BOP.PWG t 2 COUNT 1 => [position :0 index :0 flags :7 elements [[2 b $-1] [3 c $-1]]]
        SET s v => +OK
        BOP.MGET 3 none t s 4 3 COUNT 1 => [*-1 [flags :7 elements [[4 d $-1]] trimmed :0] [error TYPE_MISMATCH]]
        BOP.SMGET 2 none t + 3 WITHFLAGS => [elements [[t 4 d $-1 :7] [t 3 c $-1 :7]] missed [[none NOT_FOUND]] trimmed []]
        BOP.SMGET 2 t s 9 0 => -WRONGTYPE...
        BOP.SMGET 2 t t 9 0 => -REPEATED_KEY...
        SETATTR t MAXCOUNT 2 => -ERR the item cannot take that...
        SETATTR t maxcount 9 overflowaction error persist => +OK
        GETATTR t type COUNT maxcount expiretime minbkey maxbkeyrange => [type b+tree count :3 maxcount :9 expiretime :0 minbkey 2 maxbkeyrange $-1]
        GETATTR s => [type kv flags :0 expiretime :0]
        BOP.DELETE t 0 9 COUNT 2 => :2
        BOP.GET t 0 9 DROP => [flags :7 elements [[4 d $-1]] trimmed :0 dropped :1]
        BOP.DELETE t 0 9 => :0
        BOP.CREATE u UNREADABLE => +OK
        BOP.INCR u 0xAB 1 INITIAL 18446744073709551615 EFLAG 0x02 => 18446744073709551615
        BOP.GET u - + => -UNREADABLE...
        SETATTR u READABLE => +OK
        BOP.GET u 0x00 + => [flags :0 elements [[0xAB 18446744073709551615 0x02]] trimmed :0]
        """);
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aMistakeIsNamedAndChangesNothing(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    redis.check(
        """
        BOP.INSERT t -1 v CREATE => -ERR '-1' is not a bkey...
        BOP.INSERT t 1.8446744073709552e+19 v CREATE => -ERR '1.8446744073709552e+19' is not a bkey...
        BOP.INSERT t 18446744073709551616 v CREATE => -ERR '18446744073709551616' is not a bkey...
        BOP.INSERT t 1 v MAXCOUNT 5 => -ERR MAXCOUNT needs CREATE...
        BOP.INSERT t 1 v CREATE EFLAG 0x1 => -ERR '0x1' is not 1 to 31 bytes in hex...
        BOP.INSERT t 1 v CREATE EX => -ERR syntax error: a time must follow 'EX'
        BOP.INSERT t 1 v CREATE EX 0 => -ERR invalid expire time in 'bop.insert' command
        BOP.INSERT t 1 v CREATE OVERFLOWACTION head_trim => -ERR the OVERFLOWACTION HEAD_TRIM is for lists
        BOP.GET t 1 2 LIMIT 5 => -ERR syntax error at 'LIMIT'; the options of BOP.GET are: COUNT, DELETE, DROP, FILTER, OFFSET
        BOP.GET t 1 0x02 => -ERR the ends of a range...
        BOP.GET t 1 2 FILTER 0 LT 0x01,0x02 => -ERR a FILTER's...
        BOP.GET t 1 2 FILTER 0 EQ , => -ERR a FILTER's...
        BOP.SMGET 5 a b 1 2 => -ERR numkeys is 5...
        BOP.SMGET 1 a 1 2 COUNT 2000 OFFSET 1 => -ERR OFFSET and COUNT together may be at most 2000
        BOP.SMGET 1 a 1 2 AFTER a 0x01 => -ERR the bkey of AFTER...
        DBSIZE => :0
        """);
    assertThat(redis.call("BOP.CREATE", "")).startsWith("-ERR the key of a b+tree has 1 to");
    assertThat(redis.call("BOP.INSERT", "t", "1", "v".repeat(16_383), "CREATE"))
        .contains("16382", "max_element_bytes");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void resp3GetsMapsAndBkeysAreStrings(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    redis.ask("HELLO 3|BOP.INSERT t 18446744073709551615 v CREATE");
    assertThat(redis.send("BOP.SMGET 2 t u + -"))
        .hasToString(
            "%[$elements, *[*[$t, $18446744073709551615, $v, _null]], $missed, *[*[$u, $NOT_FOUND]], $trimmed, *]");
    assertThat(redis.send("BOP.MGET 2 u t 0 +").parts()).map(Resp::type).containsExactly('_', '%');
    assertThat(redis.send("GETATTR t").type()).isEqualTo('%');
    assertThat(redis.ask("HELLO 2|BOP.MGET 1 u 0 1")).endsWith("|[*-1]");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void largeRepliesArriveWhole(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    redis.ask("HELLO 3");
    String value = "v\r\n".repeat(5000);
    List<String> keys = IntStream.range(0, 30).mapToObj(i -> "a key\r\n" + i).toList();
    for (int i = 0; i < 900; i++) {
      assertThat(redis.call("BOP.INSERT", keys.get(i % 30), "" + i, i + value, "CREATE"))
          .isEqualTo(":1");
    }
    List<Resp> merged =
        redis.send(command("BOP.SMGET", keys, "0 + COUNT 800")).get("elements").parts();
    assertThat(merged)
        .map(element -> element.get(2).text().equals(element.get(1).text() + value))
        .hasSize(800)
        .containsOnly(true);
    assertThat(merged)
        .map(element -> Integer.valueOf(element.get(1).text()))
        .isSorted()
        .endsWith(799);
    assertThat(redis.send(command("BOP.MGET", keys, "0 +")).parts())
        .map(
            tree ->
                tree.get("elements").parts().size()
                    + " from "
                    + tree.get("elements").get(0).get(0).text())
        .isEqualTo(IntStream.range(0, 30).mapToObj(i -> "30 from " + i).toList());
  }

  @ParameterizedTest
  @MethodSource("servers")
  void textAndRespGiveTheSameSmget(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    Client text = servers.cluster.client(server);
    Random random = new Random(1);
    Set<String> seen = new HashSet<>();
    for (int round = 0; round < 6; round++) {
      boolean hex = round % 2 == 1;
      List<String> all = plant(redis, random, hex, true);
      for (int i = 0; i < 150; i++) {
        Collections.shuffle(all, random);
        List<String> keys = all.subList(0, 1 + random.nextInt(all.size()));
        String list = String.join(" ", keys);
        String from = bkey(random.nextInt(32), hex);
        String to = bkey(random.nextInt(32), hex);
        String filter =
            List.of("", "", " 0 EQ 0x01", " 0 & 0x02 NE 0x02,0x03").get(random.nextInt(4));
        int offset = random.nextInt(2) * random.nextInt(6);
        int count = 1 + random.nextInt(80);
        String mode = random.nextBoolean() ? "unique" : "duplicate";
        String expected =
            text.ask(
                "bop smget %d %d %s..%s%s %d %d %s|%s"
                    .formatted(
                        list.length(), keys.size(), from, to, filter, offset, count, mode, list));
        String options =
            "%s %s %s COUNT %d OFFSET %d WITHFLAGS%s"
                .formatted(
                    from, to, mode, count, offset, filter.isEmpty() ? "" : " FILTER" + filter);
        assertThat(asText(redis.send(command("BOP.SMGET", keys, options))))
            .as(options)
            .isEqualTo(expected.replaceFirst("(END|DUPLICATED)$", ""));
        Stream.of("NOT_FOUND", "OUT_OF_RANGE", "TRIMMED_KEYS 1", "DUPLICATED")
            .filter(expected::contains)
            .forEach(seen::add);
      }
    }
    assertThat(seen).hasSize(4);
  }

  @ParameterizedTest
  @MethodSource("servers")
  void pagesSkipAndRepeatNothing(InetSocketAddress server) {
    RespClient redis = servers.redis(server);
    Random random = new Random(2);
    int pages = 0;
    for (int round = 0; round < 4; round++) {
      boolean hex = round % 2 == 1;
      List<String> keys = plant(redis, random, hex, false);
      for (int i = 0; i < 30; i++) {
        String query =
            bkey(random.nextInt(32), hex)
                + " "
                + bkey(random.nextInt(32), hex)
                + (random.nextInt(3) == 0 ? " UNIQUE" : "")
                + (random.nextInt(3) == 0 ? " FILTER 0 NE 0x01" : "");
        List<Resp> whole = redis.send(command("BOP.SMGET", keys, query)).get("elements").parts();
        List<Resp> paged = new ArrayList<>();
        List<Resp> page;
        do {
          Resp last = paged.isEmpty() ? null : paged.get(paged.size() - 1);
          String after =
              last == null ? "" : " AFTER " + last.get(0).text() + " " + last.get(1).text();
          page =
              redis
                  .send(
                      command(
                          "BOP.SMGET", keys, query + " COUNT " + (1 + random.nextInt(25)) + after))
                  .get("elements")
                  .parts();
          paged.addAll(page);
          pages++;
        } while (!page.isEmpty() && paged.size() <= whole.size());
        assertThat(paged).as(query).isEqualTo(whole);
      }
    }
    assertThat(pages).isGreaterThan(500);
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aTrimmedTreeIsReportedOnEveryPagePastItsEdge(InetSocketAddress server) {
    servers
        .redis(server)
        .check(
            """
        BOP.INSERT a 1 v CREATE MAXCOUNT 1|BOP.INSERT a 5 v|BOP.INSERT b 5 v CREATE => :1|:1|:1
        BOP.INSERT b 3 v|BOP.INSERT b 2 v => :1|:1
        BOP.SMGET 2 a b 9 0 COUNT 1 => [elements [[b 5 v $-1]] missed [] trimmed []]
        BOP.SMGET 2 a b 9 0 COUNT 2 AFTER b 5 => [elements [[a 5 v $-1] [b 3 v $-1]] missed [] trimmed [[a 5]]]
        BOP.SMGET 2 a b 9 0 COUNT 2 AFTER b 3 => [elements [[b 2 v $-1]] missed [[a OUT_OF_RANGE]] trimmed []]
        BOP.SMGET 1 b 3 0 AFTER gone 9 => [elements [[b 3 v $-1] [b 2 v $-1]] missed [] trimmed []]
        BOP.SMGET 1 b 9 3 AFTER b 2 => [elements [] missed [] trimmed []]
        """);
  }

  /** Trees with many ties, of which some are absent. */
  private static List<String> plant(RespClient redis, Random random, boolean hex, boolean trims) {
    StringBuilder commands = new StringBuilder("FLUSHALL");
    for (int tree = 2; tree < 40; tree++) {
      String creation =
          " CREATE FLAGS %d MAXCOUNT %d OVERFLOWACTION %s_trim"
              .formatted(
                  tree,
                  trims ? 3 + random.nextInt(30) : 99,
                  random.nextBoolean() ? "smallest" : "largest");
      for (int i = random.nextInt(16); i > 0; i--) {
        commands.append(
            "|BOP.INSERT t%d %s v%d%s%s"
                .formatted(
                    tree,
                    bkey(random.nextInt(30), hex),
                    i,
                    List.of("", " EFLAG 0x01", " EFLAG 0x02").get(random.nextInt(3)),
                    creation));
      }
    }
    redis.ask(commands.toString());
    return IntStream.range(0, 40).mapToObj(i -> "t" + i).collect(Collectors.toList());
  }

  private static String bkey(int number, boolean hex) {
    return hex
        ? "0x%016X%02X".formatted(number / 8, number % 8)
        : Long.toUnsignedString(number * 500_000_000_000_000_000L);
  }

  private static List<String> command(String verb, List<String> keys, String rest) {
    return Stream.of(List.of(verb, "" + keys.size()), keys, Splitter.on(' ').splitToList(rest))
        .flatMap(List::stream)
        .toList();
  }

  private static String asText(Resp reply) {
    StringBuilder text =
        new StringBuilder("ELEMENTS " + reply.get("elements").parts().size() + "|");
    for (Resp element : reply.get("elements").parts()) {
      List<String> parts = element.texts();
      String eflag = parts.get(3) == null ? "" : parts.get(3) + " ";
      text.append(
          "%s %s %s %s%d %s|"
              .formatted(
                  parts.get(0),
                  parts.get(4),
                  parts.get(1),
                  eflag,
                  parts.get(2).length(),
                  parts.get(2)));
    }
    for (String list : List.of("missed", "trimmed")) {
      text.append(list.toUpperCase(Locale.ROOT) + "_KEYS " + reply.get(list).parts().size() + "|");
      reply
          .get(list)
          .parts()
          .forEach(tree -> text.append(String.join(" ", tree.texts())).append('|'));
    }
    return text.toString();
  }
}
