package dev.virga.system.commands;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.ring.Ring;
import dev.virga.node.Node;
import dev.virga.protocol.text.reply.SmgetIndex;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.TestCluster;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * A router cannot be told from one large node, whatever the trees and however many nodes there are.
 */
class SmgetEquivalenceTest {
  private static final int TREES = 40;
  private static final List<String> ACTIONS =
      List.of("smallest_trim", "largest_trim", "smallest_silent_trim", "error");

  @Test
  void smgetThroughARouterEqualsSmgetOnOneNode() {
    Random random = new Random(1);
    Set<String> lastLines = new HashSet<>();
    try (TestCluster cluster = TestCluster.of(0);
        Node single = TestCluster.standaloneNode(TestCluster.ENGINE);
        Client direct = new Client(single.address())) {
      Client routed = cluster.client();
      for (int nodes = 1; nodes <= 7; nodes++) {
        cluster.addNode();
        cluster.awaitRing(nodes);
        for (boolean hex : List.of(false, true)) {
          String trees = "flush_all" + trees(random, hex);
          assertThat(routed.ask(trees)).isEqualTo(direct.ask(trees));
          for (int i = 0; i < 200; i++) {
            String query = query(random, hex);
            String expected = direct.ask(query);
            assertThat(routed.ask(query)).as("%s over %d nodes", query, nodes).isEqualTo(expected);
            lastLines.add(expected.substring(expected.lastIndexOf('|') + 1));
          }
        }
      }
    }
    assertThat(lastLines)
        .contains(
            "END",
            "DUPLICATED",
            "TRIMMED",
            "DUPLICATED_TRIMMED",
            "OUT_OF_RANGE",
            "CLIENT_ERROR bad data chunk",
            "TYPE_MISMATCH",
            "BKEY_MISMATCH");
  }

  /** One node never hears that the router reads an index, and so answers as older ones do. */
  @Test
  void norDoSkewSecondRoundsLargeValuesOrOlderNodesShow() {
    Random random = new Random(2);
    try (TestCluster cluster = TestCluster.of(2);
        Node single = TestCluster.standaloneNode(TestCluster.ENGINE);
        Client direct = new Client(single.address())) {
      AtomicInteger indexed = new AtomicInteger();
      cluster.addNodeBehindProxy(piece -> piece.replace(SmgetIndex.LINK_MARK, ""));
      cluster
          .addNodeBehindProxy()
          .corrupt(
              piece -> {
                indexed.addAndGet(piece.startsWith("#1 ") ? 1 : 0);
                return piece;
              });
      Ring ring = cluster.awaitRing(4);
      int queries = 0;
      for (int round = 0; round < 8; round++) {
        boolean hex = round % 2 == 1;
        boolean large = round == 7;
        String trees = "flush_all" + skewedTrees(random, hex, large, ring, round / 2);
        assertThat(cluster.client().ask(trees)).isEqualTo(direct.ask(trees));
        for (int i = 0; i < (large ? 2 : 25); i++) {
          // A client that has met skew gets no quotas, so each asks only a few times.
          try (Client routed = new Client(cluster.routers.get(0).address())) {
            for (int j = 0; j < 4; j++, queries++) {
              String query = wideQuery(random, hex, large);
              assertThat(routed.ask(query)).as(query).isEqualTo(direct.ask(query));
            }
          }
        }
      }
      assertThat(indexed).hasPositiveValue();
      assertThat(
              cluster.nodes.stream()
                  .mapToLong(node -> cluster.client(node.address()).stat("cmd_bop_smget"))
                  .sum())
          .as("requests to nodes, second rounds included")
          .isGreaterThan(4L * queries);
    }
  }

  /** The trees of one node are longer, and crowd at one end of the range. */
  private static String skewedTrees(
      Random random, boolean hex, boolean large, Ring ring, int node) {
    StringBuilder requests = new StringBuilder();
    for (int tree = 3; tree < TREES * 2; tree++) {
      String key = "t" + tree;
      boolean crowds = ring.ownerOf(key.getBytes(ISO_8859_1)).equals(ring.members().get(node));
      boolean trims = !large && random.nextInt(16) == 0;
      requests.append(
          "|bop create %s %d 0 %d %s"
              .formatted(
                  key,
                  random.nextInt() & 0xFFFF_FFFFL,
                  trims ? 4 : 100,
                  ACTIONS.get(random.nextInt(2))));
      for (int i = crowds ? 30 : large ? 2 : 8; i > 0; i--) {
        String value = "v".repeat(large ? 12_000 : random.nextInt(12));
        requests.append(
            "|bop insert %s %s%s %d|%s"
                .formatted(
                    key,
                    wideBkey(random.nextInt(crowds ? 200 : 600), hex),
                    i % 2 == 0 ? " 0x01" : "",
                    value.length(),
                    value));
      }
    }
    return requests.toString();
  }

  private static String wideQuery(Random random, boolean hex, boolean large) {
    List<String> keys =
        IntStream.range(0, TREES * 2).mapToObj(i -> "t" + i).collect(Collectors.toList());
    Collections.shuffle(keys, random);
    String list = String.join(" ", keys);
    List<String> range =
        Arrays.asList(wideBkey(random.nextInt(100), hex), wideBkey(150 + random.nextInt(450), hex));
    Collections.shuffle(range, random);
    return "bop smget %d %d %s%s %d %d%s|%s"
        .formatted(
            list.length(),
            keys.size(),
            String.join("..", range),
            !large && random.nextInt(4) == 0 ? " 0 EQ 0x01" : "",
            large ? 700 - random.nextInt(2) * 500 : random.nextInt(2) * random.nextInt(50),
            large ? 50 : 1 + random.nextInt(200),
            List.of("", " duplicate", " unique").get(random.nextInt(3)),
            list);
  }

  /** Integers of up to 20 digits; hex bkeys that share 20 bytes, and of which some begin others. */
  private static String wideBkey(int number, boolean hex) {
    return hex
        ? "0x" + "AB".repeat(20) + "%02X".formatted(number / 4) + "0A".repeat(number % 4)
        : Long.toUnsignedString(30_000_000_000_000_000L * number);
  }

  /**
   * Some trimmed, some empty, some absent; and at the end of the key range, some of the wrong kind.
   */
  private static String trees(Random random, boolean hex) {
    StringBuilder requests =
        new StringBuilder(
            "|set t"
                + (TREES + 1)
                + " 0 0 1|v|bop insert t"
                + TREES
                + " "
                + bkey(1, !hex)
                + " 1 create 0 0 0|v");
    for (int tree = 3; tree < TREES; tree++) {
      String action = ACTIONS.get(random.nextInt(ACTIONS.size()));
      requests.append(
          "|bop create t%d %d 0 %d %s%s"
              .formatted(
                  tree, tree, 2 + random.nextInt(25), action, tree % 13 == 0 ? " unreadable" : ""));
      for (int i = random.nextInt(16); i > 0; i--) {
        requests.append(
            "|bop insert t%d %s%s 2|v%d"
                .formatted(
                    tree,
                    bkey(random.nextInt(60), hex),
                    List.of("", " 0x01", " 0x02").get(random.nextInt(3)),
                    i % 10));
      }
    }
    return requests.toString();
  }

  private static String query(Random random, boolean hex) {
    List<String> keys =
        IntStream.range(0, random.nextInt(10) == 0 ? TREES + 2 : TREES)
            .mapToObj(i -> "t" + i)
            .collect(Collectors.toList());
    Collections.shuffle(keys, random);
    List<String> chosen = keys.subList(0, 1 + random.nextInt(1 + random.nextInt(keys.size())));
    while (random.nextInt(4) == 0) {
      chosen.add(random.nextInt(chosen.size()), chosen.get(random.nextInt(chosen.size())));
    }
    String list = String.join(random.nextInt(5) == 0 ? "," : " ", chosen);
    String mode = List.of("", " duplicate", " unique").get(random.nextInt(3));
    return "bop %s %d %d %s..%s%s%s %d%s|%s"
        .formatted(
            mode.isEmpty() && random.nextInt(5) == 0 ? "mget" : "smget",
            list.length(),
            chosen.size(),
            bkey(random.nextInt(62), hex),
            bkey(random.nextInt(62), hex),
            List.of("", "", " 0 EQ 0x01", " 0 & 0x02 NE 0x02,0x03").get(random.nextInt(4)),
            random.nextInt(3) == 0 ? " " + random.nextInt(6) : "",
            1 + random.nextInt(40),
            mode,
            list);
  }

  private static String bkey(int number, boolean hex) {
    return hex ? "0x%016X%02X".formatted(number / 8, number % 8) : Integer.toString(number);
  }
}
