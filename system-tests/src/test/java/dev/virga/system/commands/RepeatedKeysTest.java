package dev.virga.system.commands;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.node.Node;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.TestCluster;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Keys and fields that are listed twice, on a node and through a router. */
class RepeatedKeysTest {
  private static final String REFUSED = "CLIENT_ERROR bad data chunk";

  private static TestCluster cluster;
  private static Node node;

  @BeforeAll
  static void start() {
    node = TestCluster.standaloneNode(TestCluster.ENGINE);
    cluster = TestCluster.of(3);
    cluster.awaitRing(3);
    for (Client client : List.of(cluster.client(node.address()), cluster.client())) {
      client.ask(
          "bop insert a 5 0x01 1 create 0 0 0|a|bop insert far 500 1 create 0 0 0|f|bop create empty 0 0 0"
              + "|bop insert hidden 5 1 create 0 0 0 unreadable|h|bop insert hex 0x05 1 create 0 0 0|x"
              + "|bop insert late 1 1 create 0 0 1|l|bop insert late 50 1|l"
              + "|bop insert cut 90 1 create 0 0 1 largest_trim|c|bop insert cut 2 1|c"
              + "|set value 0 0 1|v|mop insert map f 1 create 0 0 0|m");
    }
  }

  @AfterAll
  static void stop() {
    node.close();
    cluster.close();
  }

  static Stream<Named<Client>> clients() {
    return Stream.of(
        Named.of("node", new Client(node.address())), Named.of("router", cluster.client()));
  }

  @ParameterizedTest
  @MethodSource("clients")
  void eachCopyOfAMissedKeyIsReportedInRequestOrder(Client client) {
    for (String mode : List.of("duplicate", "unique")) {
      assertThat(smget(client, "0..100 5 " + mode, "n hidden a late n late hidden"))
          .isEqualTo(
              "ELEMENTS 1|a 0 5 0x01 1 a|MISSED_KEYS 6|n NOT_FOUND|hidden UNREADABLE|late OUT_OF_RANGE"
                  + "|n NOT_FOUND|late OUT_OF_RANGE|hidden UNREADABLE|TRIMMED_KEYS 0|END");
    }
    assertThat(smget(client, "0..100 5", "n hidden a n hidden"))
        .isEqualTo("VALUE 1|a 0 5 0x01 1 a|MISSED_KEYS 4|n|hidden|n|hidden|END");
    assertThat(smget(client, "0..100 5", "late late")).isEqualTo("OUT_OF_RANGE");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aTreeWithNothingToGiveMayBeListedTwice(Client client) {
    assertThat(smget(client, "0..100 0 EQ 0x02 5 unique", "empty far a cut empty far a cut"))
        .isEqualTo("ELEMENTS 0|MISSED_KEYS 0|TRIMMED_KEYS 2|cut 2|cut 2|END");
    assertThat(smget(client, "0..100 5", "empty far a far empty"))
        .isEqualTo("VALUE 1|a 0 5 0x01 1 a|MISSED_KEYS 0|END");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aTreeWithAMatchIsRefusedBeforeAnyOtherFailure(Client client) {
    for (String mode : List.of("", " duplicate", " unique")) {
      // The second is beyond the page, and its copies never meet in a merge.
      for (String keys : List.of("a a", "far a far", "value hex late a n a")) {
        assertThat(smget(client, "0..1000 1" + mode, keys)).as(keys + mode).isEqualTo(REFUSED);
      }
      assertThat(smget(client, "0..1000 1" + mode, "hex value hex value"))
          .isEqualTo("TYPE_MISMATCH");
      assertThat(smget(client, "0..1000 1" + mode, "late hex hex")).isEqualTo("BKEY_MISMATCH");
    }
  }

  @ParameterizedTest
  @MethodSource("clients")
  void otherListsAnswerEachCopy(Client client) {
    assertThat(client.ask("bop mget 7 4 0..9 1|a n a n"))
        .isEqualTo("VALUE a OK 0 1|ELEMENT 5 0x01 1 a|VALUE n NOT_FOUND|".repeat(2) + "END");
    assertThat(client.ask("mget 13 3|value n value"))
        .isEqualTo("VALUE value 0 1|v|".repeat(2) + "END");
    assertThat(client.ask("mop get map 5 3|f g f")).isEqualTo("VALUE 0 2|f 1 m|f 1 m|END");
  }

  private static String smget(Client client, String query, String keys) {
    long count = keys.chars().filter(c -> c == ' ').count() + 1;
    return client.ask("bop smget " + keys.length() + " " + count + " " + query + "|" + keys);
  }
}
