package dev.virga.system.memcached;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.engine.store.EngineConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Packet;
import dev.virga.system.rig.Servers;
import dev.virga.system.rig.Timeouts;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What {@link DifferentialTest} cannot compare of the meta and binary protocols. */
class ProtocolsTest {
  private static Servers servers;

  @BeforeAll
  static void start() {
    servers = new Servers(new EngineConfig(64 << 20, 0, true, 4 << 20), 3);
  }

  @AfterAll
  static void stop() {
    servers.close();
  }

  static Stream<Named<Client>> clients() {
    return servers.clients();
  }

  @ParameterizedTest
  @MethodSource("clients")
  void valuesOfEverySizeComeBackWhole(Client text) {
    Random random = new Random(1);
    try (Client binary = another(text)) {
      for (int size : List.of(0, 1, 2, 3, 4095, 32_744, 32_769, 70_000, 262_145, 3_000_000)) {
        String value =
            random.ints(size, 'a', 'z').mapToObj(Character::toString).collect(Collectors.joining());

        assertThat(Packet.set(Packet.SET, "b", value).askedOf(binary).status()).isZero();
        assertThat(text.ask("ms m " + size + "|" + value + "|mg b v k"))
            .isEqualTo("HD|VA " + size + " kb|" + value);
        assertThat(
                Packet.ask(
                    binary, List.of(Packet.get(Packet.GETK, "m"), Packet.get(Packet.GETKQ, "b"))))
            .map(reply -> reply.key() + reply.value())
            .containsExactly("m" + value, "b" + value);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("clients")
  void quietRequestsKeepTheirOrderAcrossNodes(Client text) {
    List<String> keys = IntStream.range(0, 3000).mapToObj(i -> "key" + i).toList();
    List<String> stored = keys.stream().filter(key -> key.hashCode() % 3 == 0).toList();
    try (Client binary = another(text)) {
      assertThat(
              Packet.ask(binary, stored.stream().map(k -> Packet.set(Packet.SETQ, k, k)).toList()))
          .isEmpty();
      assertThat(Packet.ask(binary, keys.stream().map(k -> Packet.get(Packet.GETKQ, k)).toList()))
          .map(Packet::value)
          .isEqualTo(stored);
    }

    assertThat(
            text.ask(
                keys.stream().map(k -> "mg " + k + " q k|").collect(Collectors.joining()) + "mn"))
        .isEqualTo(stored.stream().map(k -> "HD k" + k + "|").collect(Collectors.joining()) + "MN");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aCollectionIsAMissToReadsAndIsNotOverwritten(Client text) {
    assertThat(text.ask("lop create l 0 0 0|mg l N30|me l|ms l 1|v|ma l N0"))
        .isEqualTo("CREATED|EN|EN" + "|CLIENT_ERROR the key holds a collection".repeat(2));
    try (Client binary = another(text)) {
      assertThat(Packet.get(Packet.GET, "l").askedOf(binary).status()).isEqualTo(1);
      assertThat(Packet.set(Packet.SETQ, "l", "v").askedOf(binary).value()).contains("collection");
    }
    assertThat(text.ask("md l I|getattr l")).isEqualTo("HD|NOT_FOUND");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aCounterWrapsUpwardsStopsAtZeroAndKeepsItsMarks(Client text) {
    assertThat(text.ask("ma n N0 J18446744073709551615 v|ma n D2 v|ma n MD D9 v T100000|mg n t"))
        .matches("VA 20\\|18446744073709551615\\|VA 1\\|1\\|VA 1\\|0\\|HD t(100000|999\\d\\d)");
    assertThat(text.ask("md n I|mg n|ma n D1000|incr n 1|mg n v"))
        .isEqualTo("HD|HD X W|HD|1001|VA 4 Z X|1001");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aRefusedCommandChangesNothing(Client text) {
    assertThat(text.ask("mg k N30 O" + "o".repeat(32) + "|ms k 9 Tx|flush_all|mg k"))
        .isEqualTo(
            "CLIENT_ERROR opaque token too long|CLIENT_ERROR bad token in command line format|EN");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void theIdleTimeRunsFromTheLastUse(Client text) {
    assertThat(text.ask("ms k 1 T100|v|me k"))
        .matches("HD\\|ME k exp=\\d+ la=\\d+ cas=\\d+ fetch=no cls=1 size=40");
    await()
        .atMost(Timeouts.PATIENCE)
        .until(() -> text.ask("mg k l h u").matches("HD l[1-9]\\d* h0"));

    await()
        .atMost(Timeouts.PATIENCE)
        .until(() -> text.ask("get k|mg k l h u").endsWith("HD l0 h1"));
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aBinaryHeaderThatMakesNoSenseEndsTheConnection(Client client) {
    try (Client binary = another(client)) {
      binary.sendRaw(
          Packet.set(Packet.SETQ, "k", "v").bytes() + Packet.set(Packet.GET, "k", "").bytes());

      assertThat(Packet.read(binary).value()).isEqualTo("Invalid arguments");
      assertThat(binary.rest()).isEmpty();
    }
    assertThat(Client.ask(client.socket.getPort(), "get k")).isEqualTo("VALUE k 0 1|v|END");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void otherProtocolsAreToldSoAndRunNothing(Client client) {
    try (Client http = another(client);
        Client tls = another(client);
        Client postgres = another(client)) {
      http.send("POST / HTTP/1.1|Host: x||set k 0 0 1|v");
      tls.sendRaw("\026\003\001\002\000\001");
      postgres.sendRaw("\0\0\0\010\004");

      assertThat(http.rest()).startsWith("HTTP/1.1 400 ").contains("--http-port");
      assertThat(tls.rest()).startsWith("ERROR this port speaks");
      assertThat(postgres.rest()).startsWith("ERROR this port speaks");
    }
    assertThat(client.get("k")).isNull();
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aDumpListsEveryValueOnceAndInItsTurn(Client client) {
    int keys = 20_000;
    client.ask(
        IntStream.range(0, keys).mapToObj(i -> "ms k" + i + " 1 q|v|").collect(Collectors.joining())
            + "ms YSBiCg== 1 b q T100|v|lop create l 0 0 0");

    String dump = client.ask("mn|lru_crawler metadump all|mn");

    assertThat(dump).startsWith("MN|key=").endsWith("\nEND|MN");
    assertThat(dump.substring("MN|".length()).lines().filter(line -> line.startsWith("key=")))
        .hasSize(keys + 1)
        .doesNotHaveDuplicates()
        .anyMatch(line -> line.matches("key=a%20b%0A exp=\\d{10} la=\\d{10} cas=\\d+ fetch=no .*"));
    assertThat(client.ask("lru_crawler metadump 2,3|lru_crawler metadump 64"))
        .isEqualTo("END|BADCLASS invalid class id");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void statisticsLeaveOutWhatHasNoCounterpart(Client client) {
    client.set("k", "v");

    assertThat(client.stats("settings")).containsKey("maxbytes").doesNotContainKey("growth_factor");
    assertThat(client.stats("items"))
        .containsKey("items:0:number")
        .doesNotContainKey("items:0:age");
    assertThat(client.ask("stats cachedump 1 10")).startsWith("ITEM k [");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void binaryStatisticsAreThoseOfText(Client client) {
    client.set("k", "v");
    try (Client binary = another(client)) {
      List<Packet> items = Packet.ask(binary, List.of(Packet.get(Packet.STAT, "items")));

      assertThat(items.get(0).key() + " " + items.get(0).value()).isEqualTo("items:0:number 1");
      assertThat(items.get(items.size() - 1).key()).isEmpty();
      assertThat(Packet.get(Packet.STAT, "x\r\nflush_all").askedOf(binary).status()).isEqualTo(1);
      assertThat(Packet.get(Packet.STAT, "nonsense").askedOf(binary).status()).isEqualTo(1);
    }
    assertThat(client.get("k")).isEqualTo("v");
  }

  private static Client another(Client client) {
    return new Client(client.socket.getPort());
  }
}
