package dev.virga.system.serving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.base.Splitter;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.Servers;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What holds for a client whether it talks to a node or to a router. */
class ServingTest {
  @AutoClose private static final Servers SERVERS = new Servers(TestCluster.ENGINE, 3);

  static Stream<Named<Client>> clients() {
    return SERVERS.clients();
  }

  @ParameterizedTest
  @MethodSource("clients")
  void malformedInputChangesNoDataAndLeavesOthersAlone(Client client) {
    Rings.keys(30).forEach(key -> client.set(key, "kept"));
    Random random = new Random(1);
    List<String> faults =
        List.of(
            "set key:1 0 0 1|toolong",
            "set key:2 x 0 1|v",
            "delete key:3 5",
            "incr key:4 -1",
            "append key:5 0 0 2|v|",
            "bop smget 9 2 0..9 1|key:6",
            "mget 5 9|key:7",
            "\0\u00ff\u0080");
    try (Client vandal = new Client(client.socket.getPort())) {
      for (int i = 0; i < 300; i++) {
        assertThat(vandal.ask(faults.get(random.nextInt(faults.size())) + "||"))
            .matches("(CLIENT_)?ERROR.*");
        assertThat(client.get(Rings.keys(30)).values()).hasSize(30).containsOnly("kept");
      }
    }
  }

  @ParameterizedTest
  @MethodSource("clients")
  void pipelinedRequestsRunInOrder(Client client) {
    String requests =
        IntStream.range(0, 3000)
            .mapToObj(
                i -> "set k%d 0 0 4 noreply|%04d|get k%d k%d".formatted(i % 7, i, i % 7, i % 7))
            .collect(Collectors.joining("|"));
    CompletableFuture<Void> sent = CompletableFuture.runAsync(() -> client.send(requests));

    for (int i = 0; i < 3000; i++) {
      assertThat(client.values()).containsExactly(Map.entry("k" + i % 7, "%04d".formatted(i)));
    }
    Timeouts.join(sent);
  }

  /** The keys of a pipeline are looked up ahead, and reading makes them hot enough for no lock. */
  @ParameterizedTest
  @MethodSource("clients")
  void aPipelinedGetSeesTheWritesJustBeforeIt(Client client) {
    Random random = new Random(1);
    Map<String, String> model = new HashMap<>();
    List<String> requests = new ArrayList<>();
    List<Map<String, String>> expected = new ArrayList<>();
    for (int step = 0; step < 10_000; step++) {
      String key = "ahead" + random.nextInt(5);
      int kind = random.nextInt(20);
      if (kind == 0) {
        model.remove(key);
        requests.add("delete " + key + " noreply");
      } else if (kind < 3) {
        String value = Integer.toString(step).repeat(kind);
        model.put(key, value);
        requests.add("set %s 0 0 %d noreply|%s".formatted(key, value.length(), value));
      } else {
        expected.add(model.containsKey(key) ? Map.of(key, model.get(key)) : Map.of());
        requests.add("get " + key);
      }
    }

    CompletableFuture<Void> sent =
        CompletableFuture.runAsync(() -> client.send(String.join("|", requests)));

    expected.forEach(values -> assertThat(client.values()).isEqualTo(values));
    Timeouts.join(sent);
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aRequestMayArriveAByteAtATime(Client client) {
    "bop insert t 1 2 create 0 0 0 pipe\r\nhi\r\nbop insert u 2 2 create 0 0 0\r\nho\r\n"
        .chars()
        .forEach(b -> client.sendRaw(Character.toString(b)));

    assertThat(client.ask("bop smget 3 2 9..0 1 unique|t u"))
        .isEqualTo(
            "RESPONSE 2|CREATED_STORED|CREATED_STORED|END|ELEMENTS 1|u 0 2 2 ho|MISSED_KEYS 0|TRIMMED_KEYS 0|END");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aGetOfVeryManyKeysComesInOrder(Client client) {
    List<String> keys = Rings.keys(200_000);
    List<String> stored = keys.stream().filter(key -> key.endsWith("77")).toList();
    stored.forEach(key -> client.set(key, key.repeat(100)));

    assertThat(List.copyOf(client.get(keys).keySet())).isEqualTo(stored);
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aReplyMayBeLargerThanTheBuffers(Client client) {
    String value = "v".repeat(1_000_000);
    List<String> keys = Rings.keys(60);
    keys.forEach(key -> client.set(key, value));

    assertThat(client.get(keys).values().stream().filter(value::equals).count()).isEqualTo(60);
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aClientThatClosesItsSideStillGetsItsReplies(Client client) throws IOException {
    client.send("set k 0 0 1|v|get k");
    client.socket.shutdownOutput();

    assertThat(client.rest()).isEqualTo("STORED\r\nVALUE k 0 1\r\nv\r\nEND\r\n");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void gatGivesEachHitANewLifetime(Client client) {
    client.ask("set a 1 0 1|1|set b 2 0 1|2|set sticky 0 -1 1|3|lop create list 0 0 0");

    assertThat(client.ask("gat 100 a absent sticky list b"))
        .isEqualTo("VALUE a 1 1|1|VALUE b 2 1|2|END");
    assertThat(client.ask("getattr b expiretime|getattr list expiretime"))
        .matches("ATTR expiretime=(100|[1-9][0-9])\\|END\\|ATTR expiretime=0\\|END");
    assertThat(client.ask("gats -2 a|get a")).matches("VALUE a 1 1 [0-9]+\\|1\\|END\\|END");
    assertThat(client.ask("gat 5|gat soon a"))
        .isEqualTo("END|CLIENT_ERROR invalid exptime argument");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aMalformedCommandInAPipeIsReportedOnceAndTheNextPipeRuns(Client client) {
    String reply =
        client.ask(
            "lop insert a -1 1 create 0 0 0 pipe|1|lop insert b x 1 pipe|2|lop insert c -1 1 create 0 0 0 pipe|3|mop delete m 1 1 pipe|f|lop insert d -1 1 create 0 0 0|4"
                + "|sop insert s 1 create 0 0 0 pipe|5|sop exist s 1|5");

    assertThat(reply)
        .isEqualTo(
            "RESPONSE 2|CREATED_STORED|CLIENT_ERROR bad command line format|PIPE_ERROR bad error|RESPONSE 2|CREATED_STORED|EXIST|END");
    assertThat(client.ask("getattr c|getattr d")).isEqualTo("NOT_FOUND|NOT_FOUND");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void nothingAfterAFailureRunsOnAnyNode(Client client) {
    client.ask("bop insert t 1 1 create 0 0 0|x");
    String later =
        IntStream.range(0, 20)
            .mapToObj(i -> "lop insert l" + i + " 0 1 create 0 0 0 pipe|v|")
            .collect(Collectors.joining());

    assertThat(client.ask("bop incr t 1 1 pipe|" + later + "bop delete t 1"))
        .isEqualTo(
            "RESPONSE 1|CLIENT_ERROR cannot increment or decrement non-numeric value|PIPE_ERROR bad error");
    assertThat(client.stat("curr_items")).isEqualTo(1);
  }

  @ParameterizedTest
  @MethodSource("clients")
  void otherCommandsMayComeInTheMiddleOfAPipe(Client client) {
    String reply =
        client.ask(
            "bop insert t 1 1 create 0 0 1 pipe|a|set k 0 0 1 noreply|v|get k|bop get t 1|bop insert t 2 1 getrim|b|sop exist s 1 pipe|x|getattr k type");

    assertThat(reply)
        .isEqualTo(
            "VALUE k 0 1|v|END|VALUE 0 1|1 1 a|END|RESPONSE 3|CREATED_STORED|STORED|STORED|END|RESPONSE 2|NOT_FOUND|ATTR type=kv|END|END");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aScanListsEveryKeyAndPrefix(Client client) {
    Rings.keys(500).forEach(key -> client.set(key, "v"));
    client.ask("lop create list:1 0 -1 0|set arcus:own 0 0 1|v|set bare 0 0 1|v");

    assertThat(scan(client, "key", "count 30 type K match key:*"))
        .containsExactlyInAnyOrderElementsOf(
            Rings.keys(500).stream().map(key -> key + " K 0").toList());
    assertThat(scan(client, "key", "type L")).containsExactly("list:1 L -1");
    assertThat(
            scan(client, "prefix", "").stream()
                .map(line -> line.replaceFirst(" [0-9]+ [0-9]{14}$", "")))
        .containsOnly("key 500", "list 1", "<null> 1");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aBadScanIsExplained(Client client) {
    assertThat(
            client.ask(
                "scan key 0 count 0|scan key 0 match *****|scan key 0 match a\\b|scan key 0 type X|scan key -1|scan key "
                    + "0".repeat(32)
                    + "|scan prefix 0 type K|scan key 0 count"))
        .isEqualTo(
            "CLIENT_ERROR bad count value|CLIENT_ERROR bad pattern string|CLIENT_ERROR bad pattern string|CLIENT_ERROR bad item type|CLIENT_ERROR invalid cursor."
                + "|CLIENT_ERROR bad cursor value|CLIENT_ERROR bad command line format|CLIENT_ERROR bad command line format");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void statsCountAsArcusDoes(Client client) {
    client.ask(
        "set a:1 0 0 1|1|add a:2 0 0 1|2|cas a:1 0 0 1 1|3|get a:1 a:2 a:3|touch a:1 0|delete b:1|incr a:1 1|bop upsert b:t 1 1 create 0 0 0|v|bop get b:t 2|bop count b:t 2"
            + "|bop mget 7 2 1 1|b:t b:u|lop get a:1 0|set bad x");

    Map<String, String> expected =
        Splitter.on(' ')
            .withKeyValueSeparator('=')
            .split(
                "cmd_set=2 cmd_cas=1 cas_badval=1 cmd_get=3 get_hits=2 get_misses=1 cmd_setattr=1 setattr_hits=1 delete_misses=1 incr_hits=1 cmd_bop_insert=1 bop_insert_hits=1"
                    + " cmd_bop_get=3 bop_get_elem_hits=1 bop_get_none_hits=1 bop_get_misses=1 bop_count_hits=1 cmd_lop_get=1 lop_get_misses=0 curr_items=3 curr_prefixes=2 version=1.15.0-virga");
    assertThat(client.stats("")).containsAllEntriesOf(expected);
    assertThat(client.stats("").keySet())
        .startsWith(
            "pid",
            "uptime",
            "time",
            "version",
            "libevent",
            "pointer_size",
            "hb_count",
            "hb_latency",
            "rusage_user")
        .containsSequence("cmd_bop_decr", "cmd_getattr", "cmd_setattr", "get_hits", "get_misses")
        .containsSequence(
            "sop_exist_misses",
            "sop_exist_hits",
            "mop_create_oks",
            "mop_insert_misses",
            "mop_insert_hits",
            "mop_update_misses",
            "mop_update_elem_hits")
        .containsSequence(
            "bop_gbp_none_hits",
            "bop_mget_oks",
            "bop_smget_oks",
            "bop_incr_elem_hits",
            "bop_incr_none_hits",
            "bop_incr_misses");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void prefixesAreCountedByTypeAndByOperation(Client client) {
    client.ask("stats detail on");
    Rings.keys(20).forEach(key -> client.set(key, "v"));
    client.ask(
        "get key:1 key:x|bop create key:tree 0 0 0|bop get key:tree 1|bop position key:none 1 asc|set bare 0 0 1|v|stats detail off");

    assertThat(client.ask("stats prefixes"))
        .matches(
            "PREFIX <null> itm 1 .*\\|PREFIX key itm 21 kitm 20 litm 0 sitm 0 mitm 0 bitm 1 tsz 872 ktsz 800 ltsz 0 stsz 0 mtsz 0 btsz 72 time [0-9]{14}\\|END");
    assertThat(client.ask("stats prefixlist operation key other"))
        .startsWith("PREFIX key get 2 hit 1 set 20 del 0 ")
        .contains(" bcs 1 ", " bgs 1 bgh 1 ", " pfs 1 pfh 0 ")
        .endsWith(" gas 0 sas 0|END");
    assertThat(client.ask("stats prefixes x|stats prefixlist|stats detail|stats nonsense"))
        .isEqualTo(
            "CLIENT_ERROR usage: stats prefixes|CLIENT_ERROR subcommand(item|operation) is required|CLIENT_ERROR usage: stats detail on|off|dump|ERROR no matching stat");
    IntStream.range(0, 300).forEach(i -> client.set("p" + i + ":k", "v"));
    assertThat(client.ask("stats prefixes")).isEqualTo("CLIENT_ERROR invalid: too many prefixes");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aDelayedFlushAlsoTakesWhatIsStoredMeanwhile(Client client) {
    client.set("key:first", "v");

    assertThat(
            client.ask(
                "flush_prefix key 3"
                    + Rings.keys(20).stream()
                        .map(key -> "|set " + key + " 0 0 1 noreply|v")
                        .collect(Collectors.joining())))
        .isEqualTo("OK");

    await("the prefix is flushed on every node").until(() -> client.stat("curr_items") == 0);
  }

  private static List<String> scan(Client client, String what, String options) {
    List<String> lines = new ArrayList<>();
    long cursor = 0;
    do {
      List<String> reply =
          Splitter.on('|').splitToList(client.ask("scan " + what + " " + cursor + " " + options));
      cursor =
          Long.parseLong(
              reply.get(0).replaceFirst("(KEYS|PREFIXES) " + (reply.size() - 2) + " ", ""));
      assertThat(cursor).isLessThan(1L << 32);
      lines.addAll(reply.subList(1, reply.size() - 1));
    } while (cursor != 0);
    return lines;
  }
}
