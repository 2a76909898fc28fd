package dev.virga.router;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Splitter;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a router asks of its nodes, and what it makes of their answers, good or bad. */
class RouterTest {
  @TempDir static Path scratch;
  @AutoClose private static ScriptedCluster cluster;
  private static ScriptedNode first;
  private static ScriptedNode second;

  /** Two keys of the first node, and one of the second. All have five letters. */
  private static String a1;

  private static String a2;
  private static String b;

  @BeforeAll
  static void start() throws Exception {
    cluster = new ScriptedCluster(scratch);
    first = cluster.first;
    second = cluster.second;
    a1 = cluster.keysOf(first, 2).get(0);
    a2 = cluster.keysOf(first, 2).get(1);
    b = cluster.keysOf(second, 1).get(0);
  }

  @BeforeEach
  void forgetRequests() {
    first.requests.clear();
    second.requests.clear();
  }

  @Test
  void aRequestGoesToItsKeysOwnerAloneAndAMalformedOneToNobody() throws IOException {
    second.answer("STORED");

    assertThat(ask("incr $a1 x|set $b 7 0 2|hi")).matches("CLIENT_ERROR [^|]*\\|STORED");

    assertThat(first.requests).isEmpty();
    assertThat(second.requests).containsExactly(keyed("set $b 7 0 2|hi"));
  }

  @Test
  void repliesKeepTheOrderOfTheRequestsWhenALaterOneIsAnsweredFirst() throws IOException {
    CountDownLatch secondHasAnswered = new CountDownLatch(2); // It is asked again only after that.
    second.answer(
        request -> {
          secondHasAnswered.countDown();
          return request.startsWith("incr") ? "2" : "3";
        });
    first.answer(
        request ->
            Uninterruptibles.awaitUninterruptibly(
                    secondHasAnswered, ScriptedCluster.PATIENCE.dividedBy(2))
                ? "1"
                : "SERVER_ERROR the other node was not asked meanwhile");

    assertThat(ask("incr $a1 1|incr $b 1|decr $b 1")).isEqualTo("1|2|3");
  }

  @Test
  void aGetIsSplitByOwnerAndItsValuesAreInTheOrderOfTheKeys() throws IOException {
    first.answer(keyed("VALUE $a2 0 1|x|VALUE $a1 0 1|z|END"));
    second.answer(keyed("VALUE $b 5 3|END|END"));

    assertThat(ask("get $a2 $b $a1"))
        .isEqualTo(keyed("VALUE $a2 0 1|x|VALUE $b 5 3|END|VALUE $a1 0 1|z|END"));

    assertThat(first.requests).containsExactly(keyed("mget 11 2|$a2 $a1"));
    assertThat(second.requests).containsExactly(keyed("mget 5 1|$b"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SERVER_ERROR busy",
        ScriptedNode.HANG_UP,
        "VALUE $b 0 9|cut" + ScriptedNode.HANG_UP,
        "VALUE $b 0 x|y|END"
      })
  void aNodeThatFailsAGetCostsOnlyItsOwnKeysAndIsCounted(String failure) throws IOException {
    long degraded = degradedReplies();
    first.answer(keyed("VALUE $a1 0 1|x|END"));
    second.answer(keyed(failure));

    assertThat(ask("get $b $a1")).isEqualTo(keyed("VALUE $a1 0 1|x|END"));

    assertThat(degradedReplies()).isEqualTo(degraded + 1);
  }

  @Test
  void aWriteWhoseReplyIsLostNamesTheNodeAndIsNotSentAgain() throws IOException {
    second.answer(ScriptedNode.HANG_UP);
    assertThat(ask("incr $b 1"))
        .isEqualTo("SERVER_ERROR node " + second.name() + " is unreachable");

    second.answer("DELETED");
    assertThat(ask("delete $b")).isEqualTo("DELETED");

    assertThat(second.requests).containsExactly(keyed("incr $b 1"), keyed("delete $b"));
  }

  @Test
  void anSmgetIsMergedAndItsOffsetAppliedOnlyThen() throws IOException {
    first.answer(keyed("VALUE 3|$a1 0 9 1 a|$a1 0 5 1 c|$a1 0 1 1 e|MISSED_KEYS 1|$a2|END"));
    second.answer(keyed("VALUE 2|$b 0 7 1 b|$b 0 3 1 d|MISSED_KEYS 0|END"));

    assertThat(ask("bop smget 17 3 9..0 1 2|$a1 $b $a2"))
        .isEqualTo(keyed("VALUE 2|$b 0 7 1 b|$a1 0 5 1 c|MISSED_KEYS 1|$a2|END"));

    assertThat(second.requests).containsExactly(keyed("bop smget 5 1 9..0 3|$b"));
  }

  @Test
  void anSmgetMissesTheTreesOfANodeThatFailsButFailsForAMismatch() throws IOException {
    String smget = "bop smget 11 2 0..9 5 duplicate|$b $a1";
    first.answer(keyed("ELEMENTS 1|$a1 0 1 1 a|MISSED_KEYS 0|TRIMMED_KEYS 0|END"));

    second.answer(ScriptedNode.HANG_UP);
    assertThat(ask(smget))
        .isEqualTo(keyed("ELEMENTS 1|$a1 0 1 1 a|MISSED_KEYS 1|$b NOT_FOUND|TRIMMED_KEYS 0|END"));
    second.answer("TYPE_MISMATCH");
    assertThat(ask(smget)).isEqualTo("TYPE_MISMATCH");
  }

  @Test
  void aNodeThatUsesUpItsQuotaIsAskedAgainBeforeTheClientsNextWrite() throws IOException {
    first.answer(
        request ->
            request.startsWith("delete")
                ? "DELETED"
                : page(Integer.parseInt(request.split("[ |]")[5])));
    second.answer(keyed("VALUE 1|$b 0 500 1 b|MISSED_KEYS 0|END"));

    assertThat(ask("bop smget 11 2 0..999 100|$a1 $b|delete $a1"))
        .isEqualTo(page(100) + "|DELETED");

    assertThat(first.requests)
        .containsExactly(
            keyed("bop smget 5 1 0..999 64|$a1"),
            keyed("bop smget 5 1 0..999 100|$a1"),
            keyed("delete $a1"));
    assertThat(second.requests).containsExactly(keyed("bop smget 5 1 0..999 64|$b"));
  }

  @Test
  void anSmgetThatNeedsASecondRoundStartsOverIfTheRingHasChanged(@TempDir Path own)
      throws Exception {
    try (ScriptedCluster changing = new ScriptedCluster(own)) {
      String stays = changing.keysOf(changing.first, 1).get(0);
      String moves = changing.keysOf(changing.second, 1).get(0);
      String whole = "bop smget 11 2 0..999 100|" + stays + " " + moves;
      CompletableFuture<Boolean> asked = new CompletableFuture<>();
      changing.second.answer(
          request -> {
            asked.complete(true);
            return page(0);
          });
      changing.first.answer(
          request -> {
            return Uninterruptibles.awaitUninterruptibly(
                    changing.second.probed, ScriptedCluster.PATIENCE)
                ? page(request.equals(whole) ? 70 : 64)
                : "SERVER_ERROR the ring did not change";
          });
      FutureTask<String> reply = new FutureTask<>(() -> changing.ask(whole));
      new Thread(reply).start();
      asked.get(1, TimeUnit.MINUTES);

      changing.unregister(changing.second);

      assertThat(reply.get()).isEqualTo(page(70));
      assertThat(changing.first.requests)
          .containsExactly("bop smget 5 1 0..999 64|" + stays, whole);
    }
  }

  private static String page(int count) {
    return IntStream.range(0, count)
        .mapToObj(bkey -> a1 + " 0 " + bkey + " 1 a|")
        .collect(Collectors.joining("", "VALUE " + count + "|", "MISSED_KEYS 0|END"));
  }

  @Test
  void statsAreAddedUpButAPrefixCountsOnceAndTheProcessIsTheRoutersOwn() throws IOException {
    first.answer(
        stats(
            "STAT pid 1|STAT curr_items 3|STAT curr_prefixes 2|",
            "PREFIX <null> itm 1|PREFIX p itm 1|PREFIX q itm 1|"));
    second.answer(
        stats(
            "STAT pid 1|STAT curr_items 4|STAT curr_prefixes 2|",
            "PREFIX q itm 3|PREFIX r itm 1|"));

    assertThat(Splitter.on('|').split(ask("stats")))
        .contains(
            "STAT curr_items 7",
            "STAT curr_prefixes 3",
            "STAT router_nodes 2",
            "STAT pid " + ProcessHandle.current().pid());
    assertThat(ask("stats prefixes"))
        .isEqualTo("PREFIX <null> itm 1|PREFIX p itm 1|PREFIX q itm 4|PREFIX r itm 1|END");
  }

  @Test
  void statsThatLackANodeAreAnErrorAndNotASmallerSum() throws IOException {
    first.answer(stats("STAT curr_items 3|", ""));
    second.answer("SERVER_ERROR busy");

    assertThat(ask("stats")).isEqualTo("SERVER_ERROR busy");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "OK; NOT_FOUND; true; OK",
        "NOT_FOUND; OK; true; OK",
        "NOT_FOUND; NOT_FOUND; true; NOT_FOUND",
        "OK; SERVER_ERROR busy; true; SERVER_ERROR busy",
        "OK; OK; false; SERVER_ERROR the ring has changed"
      })
  void aFlushSucceedsOnlyIfEveryNodeRanItUnderTheRoutersRing(
      String ofFirst, String ofSecond, boolean sameRing, String verdict) throws IOException {
    String own = "RING " + cluster.ring.id();
    first.answer(request -> request.startsWith("flush") ? ofFirst : own);
    second.answer(
        request -> request.startsWith("flush") ? ofSecond : sameRing ? own : "RING other");

    assertThat(ask("flush_prefix p")).startsWith(verdict).doesNotContain("|");
  }

  @Test
  void aScanGoesThroughOneNodeAfterTheOtherWithTheirOwnCursors() throws IOException {
    first.answer(
        request ->
            request.startsWith("scan key 0 ") ? "KEYS 1 77|x K 0|END" : "KEYS 1 0|y K 0|END");
    second.answer("KEYS 1 0|z K 0|END");
    List<String> found = new ArrayList<>();

    String cursor = "0";
    do {
      List<String> page = Splitter.on('|').splitToList(ask("scan key " + cursor + " count 5"));
      cursor = page.get(0).replace("KEYS 1 ", "");
      found.add(page.get(1));
    } while (!cursor.equals("0") && found.size() < 9);

    assertThat(found).containsExactly("x K 0", "y K 0", "z K 0");
    assertThat(first.requests).containsExactly("scan key 0 count 5", "scan key 77 count 5");
    assertThat(second.requests).containsExactly("scan key 0 count 5");
  }

  @Test
  void theStatusShowsANodeThatIsDownAndKeysWithoutControlCharacters() throws IOException {
    first.answer(
        request ->
            request.equals("stats hotkeys")
                ? "STAT calm 2|STAT <b>\"\\x1b\\xe2\\x80\\xae 9|STAT \\xed\\x95\\x9c 5|END"
                : stats(
                        "STAT curr_items 3|",
                        "PREFIX small itm 2 tsz 10|PREFIX large itm 1 tsz 90|")
                    .apply(request));
    second.answer("SERVER_ERROR busy");

    JsonNode status = cluster.status();

    assertThat(status.get("nodes").findValuesAsText("address"))
        .containsExactly(first.name(), second.name());
    assertThat(status.get("nodes").findValuesAsText("up")).containsExactly("true", "false");
    assertThat(status.at("/nodes/0/curr_items").asInt()).isEqualTo(3);
    assertThat(status.get("prefixes").findValuesAsText("name")).containsExactly("large", "small");
    assertThat(status.get("hotKeys").findValuesAsText("key"))
        .containsExactly("<b>\"\\x1b\\xe2\\x80\\xae", "한", "calm");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "config memlimit",
        "scrub",
        "shutdown",
        "lqdetect show",
        "stats handover",
        "zkensemble rejoin",
        "dump stop",
        "cmdlog stop"
      })
  void aCommandForOneNodeNamesTheAdminCommandToUseAndReachesNone(String command)
      throws IOException {
    assertThat(ask(command)).matches("CLIENT_ERROR .* use: virga admin [a-z]+.*");
    assertThat(first.requests).isEmpty();
    assertThat(second.requests).isEmpty();
  }

  @Test
  void aDumpRunsWhileAnyNodesDoesAndSucceedsOnceAllHave() throws IOException {
    first.answer("STAT dumper:status stopped|STAT dumper:success true|STAT dumper:prefix 7|END");
    second.answer("STAT dumper:status running|STAT dumper:prefix 7|END");

    assertThat(ask("stats dump"))
        .contains("dumper:status running", "dumper:success false", "dumper:prefix 7");
  }

  private static long degradedReplies() throws IOException {
    first.answer("END");
    second.answer("END");
    return Long.parseLong(
        ask("stats").replaceFirst(".*STAT router_degraded_replies ([0-9]+).*", "$1"));
  }

  private static UnaryOperator<String> stats(String general, String prefixes) {
    return request -> (request.equals("stats prefixes") ? prefixes : general) + "END";
  }

  private static String ask(String requests) throws IOException {
    return cluster.ask(keyed(requests));
  }

  private static String keyed(String text) {
    return text.replace("$a1", a1).replace("$a2", a2).replace("$b", b);
  }
}
