package dev.virga.system.serving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;
import static org.awaitility.Awaitility.await;

import dev.virga.engine.store.EngineConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.Servers;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Replies that are far larger than a server's buffers, from a node and through a router. */
class LargeReplyTest {
  private static final EngineConfig ENGINE = new EngineConfig(128 << 20, 0, true, 8 << 20);

  /** Together more than the 72 MB that such a node has for buffers. */
  private static final int MANY = 5000;

  /** Together more than sockets hold. */
  private static final int SOME = 1500;

  private static final int ELEMENT_BYTES = 16_382;

  @AutoClose private static final Servers SERVERS = new Servers(ENGINE, 2);

  static Stream<Named<Client>> clients() {
    return SERVERS.clients();
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aTreeIsReadWholeAndItsMemoryIsFreeAgainAfterADrop(Client client) {
    fill(client, MANY, i -> "bop insert t " + i);

    client.send("bop get t 99999..0 drop|getattr t");
    expectElements(client, MANY, i -> MANY - 1 - i, i -> i + " ", "DELETED_DROPPED");
    assertThat(client.line()).isEqualTo("NOT_FOUND");

    fill(client, MANY, i -> "lop insert l -1");
    client.send("lop get l 0..-1");
    expectElements(client, MANY, i -> i, i -> "", "END");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aReplyIsOfOneMomentWhateverHappensWhileItIsRead(Client client) {
    fill(client, SOME, i -> "bop insert t " + i);
    client.send("bop get t 0..99999");
    await("the reply has begun").until(client::hasInput);

    try (Client other = new Client(client.socket.getPort())) {
      assertThat(other.ask("bop update t 1400 1|x|bop delete t 1300..1350|flush_all"))
          .isEqualTo("UPDATED|DELETED|OK");
      fill(other, MANY, i -> "mop insert m " + i); // It would take the memory, were that free.
    }

    expectElements(client, SOME, i -> i, i -> i + " ", "END");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aReaderThatLeavesGivesTheMemoryBack(Client client) {
    fill(client, MANY, i -> "sop insert s");
    try (Client leaver = new Client(client.socket.getPort())) {
      leaver.send("sop get s 0 drop");
      assertThat(leaver.line()).isEqualTo("VALUE 0 " + MANY);
    }

    await("as much fits again")
        .until(
            () -> {
              client.ask("delete s");
              send(client, MANY, i -> "sop insert s");
              return client.ask("getattr s count").equals("ATTR count=" + MANY + "|END");
            });
  }

  @ParameterizedTest
  @MethodSource("clients")
  void manyTreesAreMergedAndListed(Client client) {
    fill(client, SOME, i -> "bop insert t" + i % 10 + " " + i);
    String keys = "t0 t1 t2 t3 t4 no t5 t6 t7 t8 t9";

    client.send("bop smget 32 11 0..99999 7 1400 duplicate|" + keys);
    assertThat(client.line()).isEqualTo("ELEMENTS 1400");
    IntStream.range(7, 1407).forEach(i -> expectElement(client, "t" + i % 10 + " 0 " + i + " ", i));
    assertThat(client.ask("bop count no 0"))
        .isEqualTo("MISSED_KEYS 1|no NOT_FOUND|TRIMMED_KEYS 0|END|NOT_FOUND");

    client.send("bop mget 32 11 0..99999 50|" + keys);
    for (int tree = 0; tree < 10; tree++) {
      if (tree == 5) {
        assertThat(client.line()).isEqualTo("VALUE no NOT_FOUND");
      }
      assertThat(client.line()).isEqualTo("VALUE t" + tree + " OK 0 50");
      for (int i = tree; i < 500; i += 10) {
        expectElement(client, "ELEMENT " + i + " ", i);
      }
    }
    assertThat(client.line()).isEqualTo("END");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void largeValuesComeInOrderInBothProtocols(Client client) {
    List<String> keys = Rings.keys(8);
    List<String> values = IntStream.range(0, 8).mapToObj(i -> value(i, 3_000_000)).toList();
    IntStream.range(0, 8).forEach(i -> client.set(keys.get(i), values.get(i)));
    String list = String.join(" absent ", keys);

    client.send("get " + list + "|get " + keys.get(0) + "|quit");
    assertThat(List.copyOf(client.values().values()).equals(values)).isTrue();
    assertThat(values.get(0).equals(client.values().get(keys.get(0)))).isTrue();
    assertThat(client.rest()).isEmpty();

    try (Client plain = new Client(client.socket.getPort())) {
      RespClient redis = new RespClient(plain);
      redis.ask("HELLO 3");
      assertThat(redis.ask("MGET " + list).equals("[" + String.join(" _ ", values) + "]")).isTrue();
      String transaction =
          "MULTI|GET @|SETRANGE @ 0 x|GETDEL @|GET @|EXEC".replace("@", keys.get(0));
      String expected = "[%s :3000000 x%s _]".formatted(values.get(0), values.get(0).substring(1));
      assertThat(redis.ask(transaction).endsWith(expected)).isTrue();
    }
  }

  /** These lie in their tree's leaves, so they can be neither lent nor all copied. */
  @ParameterizedTest
  @MethodSource("clients")
  void veryManySmallElementsAreReadUnlessTheyChangeMeanwhile(Client client) {
    int count = 180_000;
    Stream.concat(Stream.of(SERVERS.node), SERVERS.cluster.nodes.stream())
        .forEach(each -> Client.ask(each.address().getPort(), "config max_btree_size " + count));
    for (int from = 0; from < count; from += 1000) {
      client.sendRaw(
          IntStream.range(from, from + 1000)
              .mapToObj(
                  i ->
                      "bop insert t "
                          + i
                          + " 400 create 0 0 -1 noreply\r\n"
                          + value(i, 400)
                          + "\r\n")
              .collect(Collectors.joining()));
    }

    assertThat(client.ask("bop get t 0..999999 drop"))
        .isEqualTo("SERVER_ERROR out of memory writing get response");
    client.send("bop get t 999999..0");
    assertThat(client.line()).isEqualTo("VALUE 0 " + count);
    for (int i = count - 1; i >= 0; i--) {
      String expected = i + " 400 " + value(i, 400) + "\r\n";
      if (!client.read(expected.length()).equals(expected)) {
        fail("element %d differs", i);
      }
    }
    assertThat(client.line()).isEqualTo("END");

    client.send("bop get t 0..999999");
    assertThat(client.line()).isEqualTo("VALUE 0 " + count);
    try (Client other = new Client(client.socket.getPort())) {
      assertThat(other.ask("bop update t 179999 1|x")).isEqualTo("UPDATED");
      assertThat(client.rest().contains("END")).as("it passes for complete").isFalse();
      assertThat(other.ask("bop count t 0..999999")).isEqualTo("COUNT=" + count);
    }
  }

  /** Together they are more than a router's buffers, so some must wait for the others. */
  @Test
  void largeMergesAtOnceAreWholeOrRefusedButNeverPartial() {
    SERVERS.cluster.client().ask("flush_all");
    fill(SERVERS.cluster.client(), 2000, i -> "bop insert merged" + i % 10 + " " + i);
    String keys =
        IntStream.range(0, 10).mapToObj(i -> "merged" + i).collect(Collectors.joining(" "));
    List<CompletableFuture<String>> heads = new ArrayList<>();
    for (int reader = 0; reader < 10; reader++) {
      Client client = SERVERS.cluster.client();
      client.send("bop smget " + keys.length() + " 10 0..99999 2000 duplicate|" + keys + "|quit");
      heads.add(
          CompletableFuture.supplyAsync(
              () -> {
                String head = client.line();
                client.close();
                return head;
              },
              task -> new Thread(task).start()));
    }

    assertThat(heads.stream().map(CompletableFuture::join))
        .contains("ELEMENTS 2000")
        .isSubsetOf("ELEMENTS 2000", "SERVER_ERROR out of memory writing get response");
  }

  /** The router's window is wide by then, and the replies are more than it could hold. */
  @Test
  void largeValuesAfterManySmallOnesAreNoMisses() {
    Client client = SERVERS.cluster.client();
    String value = value(1, 1_000_000);
    client.set("large", value);
    client.ask("get absent|".repeat(2000) + "get absent");

    client.send("get large|".repeat(299) + "get large");
    await("the replies have begun").until(client::hasInput);

    for (int i = 0; i < 300; i++) {
      assertThat(value.equals(client.values().get("large"))).as("reply %d", i).isTrue();
    }
  }

  @Test
  void aRouterThatCannotFetchIsRefusedWhatItCouldNotTakeAndLosesNothing() {
    try (Client link = new Client(SERVERS.node.address())) {
      link.ask("flush_all|cluster link old 1");
      fill(link, MANY, i -> "lop insert l -1");

      assertThat(link.ask("lop get l 0..-1 drop|getattr l count"))
          .isEqualTo("SERVER_ERROR out of memory writing get response|ATTR count=5000|END");
      link.send("lop get l 0..299");
      expectElements(link, 300, i -> i, i -> "", "END");
    }
  }

  @Test
  void aParkedReplyIsFetchedInPartsAndOnlyWithGoodArguments() {
    try (Client link = new Client(SERVERS.node.address())) {
      link.set("large", "v".repeat(3_000_000));
      assertThat(link.ask("cluster fetch 1 1|cluster link new+fetch 1")).isEqualTo("NOT_FOUND|OK");
      String standIn = link.ask("get large");
      assertThat(standIn).matches("@[0-9]+ 3000030");
      String id = standIn.replaceAll("@| .*", "");

      assertThat(link.ask("cluster fetch # 5|cluster fetch # 6".replace("#", id)))
          .isEqualTo("VALUE # 0 5|VALUE|END|VALUE # 0 6| large|END".replace("#", id));
      assertThat(link.ask("cluster fetch x 1|cluster fetch # 999999".replace("#", id)))
          .matches("(CLIENT_ERROR bad command line format\\|?){2}");
      assertThat(link.ask("cluster fetch # drop|cluster fetch # 1".replace("#", id)))
          .isEqualTo("END|NOT_FOUND");
    }
  }

  private static void fill(Client client, int count, IntFunction<String> insert) {
    send(client, count, insert);
    assertThat(client.ask("get absent")).isEqualTo("END");
  }

  private static void send(Client client, int count, IntFunction<String> insert) {
    for (int i = 0; i < count; i++) {
      client.sendRaw(
          insert.apply(i)
              + " "
              + ELEMENT_BYTES
              + " create 0 0 -1 noreply\r\n"
              + value(i, ELEMENT_BYTES)
              + "\r\n");
    }
  }

  private static void expectElements(
      Client client, int count, IntUnaryOperator order, IntFunction<String> name, String lastLine) {
    assertThat(client.line()).isEqualTo("VALUE 0 " + count);
    IntStream.range(0, count).map(order).forEach(i -> expectElement(client, name.apply(i), i));
    assertThat(client.line()).isEqualTo(lastLine);
  }

  private static void expectElement(Client client, String start, int number) {
    String expected = start + ELEMENT_BYTES + " " + value(number, ELEMENT_BYTES) + "\r\n";
    assertThat(client.read(expected.length()).equals(expected)).as("element %d", number).isTrue();
  }

  private static String value(int number, int length) {
    String unit = number + ",";
    return unit.repeat(length / unit.length() + 1).substring(0, length);
  }
}
