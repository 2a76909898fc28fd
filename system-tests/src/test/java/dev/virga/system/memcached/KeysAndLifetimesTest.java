package dev.virga.system.memcached;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Dialect;
import dev.virga.engine.store.EngineConfig;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Packet;
import dev.virga.system.rig.Servers;
import dev.virga.system.rig.TestCluster;
import dev.virga.transport.ListenConfig;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What memcached takes and ARCUS refuses. */
class KeysAndLifetimesTest {
  private static final EngineConfig NO_STICKY = EngineConfig.ofMegabytes(32);
  private static final ListenConfig STRICT = TestCluster.listenOn(0).with(Dialect.ARCUS);
  private static Servers servers;

  @BeforeAll
  static void start() {
    servers = new Servers(NO_STICKY, 2);
  }

  @AfterAll
  static void stop() {
    servers.close();
  }

  static Stream<Named<Client>> clients() {
    return servers.clients();
  }

  static Stream<Named<Client>> strictClients() {
    TestCluster cluster = servers.cluster;
    cluster.client().ask("flush_all");
    Node node = cluster.closeLater(Node.start(new NodeConfig(STRICT, NO_STICKY)));
    RouterConfig router = new RouterConfig(STRICT, cluster.config, TestCluster.PATIENT);
    return Stream.of(
        Named.of("node", new Client(node.address())),
        Named.of("router before lenient nodes", new Client(cluster.addRouter(router).address())));
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aKeyWithoutAValidPrefixHasNoneAndMayHoldAnyType(Client client) {
    assertThat(
            client.ask(
                "set :1:greeting 0 0 1|v|incr a/b:n 1 0 0 5|lop insert a@b:l 0 1 create 0 0 0|v"
                    + "|sop create {a}:s 0 0 0|mop create -:m 0 0 0"
                    + "|bop insert é:t 1 1 create 0 0 0|v|bop smget 3 1 0..9 1 unique|é:t"))
        .startsWith("STORED|5|CREATED_STORED|CREATED|CREATED|CREATED_STORED|ELEMENTS 1|é:t ");
    assertThat(client.ask("stats prefixes")).startsWith("PREFIX <null> itm 6 ");
    assertThat(client.ask("flush_prefix <null>|get :1:greeting")).isEqualTo("OK|END");
  }

  @ParameterizedTest
  @MethodSource("clients")
  void withoutStickyMemoryMinusOneExpires(Client client) {
    String set = "set k 0 0 1|v|";

    assertThat(client.ask(set + "set k 0 -1 1|w|get k")).isEqualTo("STORED|STORED|END");
    assertThat(client.ask(set + "touch k -1|get k")).isEqualTo("STORED|TOUCHED|END");
    assertThat(client.ask(set + "gat -1 k|get k")).isEqualTo("STORED|VALUE k 0 1|v|END|END");
    assertThat(client.ask(set + "mg k T-1 v|mg k")).isEqualTo("STORED|VA 1|v|EN");
    assertThat(client.ask("incr n 1 0 -1 5|get n")).isEqualTo("5|END");
    assertThat(client.ask("ma n N-1 J5 v|get n")).isEqualTo("VA 1|5|END");
    assertThat(client.ask("bop create t 0 -1 0|getattr t")).isEqualTo("CREATED|NOT_FOUND");
  }

  @Test
  void withStickyMemoryItIsSticky() {
    try (Node node = TestCluster.standaloneNode(TestCluster.ENGINE);
        Client client = new Client(node.address())) {
      assertThat(client.ask("set k 0 -1 1|v|ms m 1 T-1|v|getattr k expiretime|mg m t"))
          .isEqualTo("STORED|HD|ATTR expiretime=-1|END|HD t-1");
      assertThat(client.stat("sticky_items")).isEqualTo(2);
    }
  }

  @ParameterizedTest
  @MethodSource("strictClients")
  void strictlyARCUSRefuses(Client client) {
    assertThat(
            client.ask("set :1:k 0 0 1|v|set k 0 -1 1|v|set e 0 0 0||ma e C1|incr e 1|ms :1:k 1|v"))
        .isEqualTo(
            "CLIENT_ERROR invalid prefix name|SERVER_ERROR out of memory storing object|STORED|EX|1"
                + "|CLIENT_ERROR invalid prefix name");
    assertThat(client.ask("set k 0 0 1|v|touch k -1|lop create l 0 -1 0|incr n 1 0 -1 5"))
        .isEqualTo("STORED|CLIENT_ERROR bad value" + "|SERVER_ERROR out of memory".repeat(2));
  }

  @ParameterizedTest
  @MethodSource("clients")
  void lifetimesThatReadAsPastDatesAreCounted(Client client) {
    long yesterday = System.currentTimeMillis() / 1000 - 86_400;
    client.ask("set a 0 2592000 1|v|set b 0 " + yesterday + " 1|v|set c 0 -1 1|v");
    assertThat(client.stat("misdated_writes")).isZero();

    client.ask("set k 0 5184000 1|v|touch a 2592001|ms k 1 T5184000|v|lop create l 0 5184000 0");
    try (Client binary = new Client(client.socket.getPort())) {
      Packet.of(Packet.SET, Packet.ints(0, 5_184_000), "k", "v").askedOf(binary);
    }

    assertThat(client.get("k")).isNull();
    assertThat(client.stat("misdated_writes")).isEqualTo(5);
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aSetThatIsTooLargeLeavesNoOldValueInAnyProtocol(Client client) {
    String large = "v".repeat(1 << 20);
    String odd = "k\r\nflush_all";
    client.set("other", "kept");

    assertThat(client.ask("ms k 1|v|ms k " + large.length() + " q|" + large + "|mg k"))
        .isEqualTo("HD|SERVER_ERROR object too large for cache|EN");
    assertThat(client.ask("ms k 1|v|ms k " + large.length() + " MA|" + large + "|mg k s"))
        .isEqualTo("HD|SERVER_ERROR object too large for cache|HD s1");
    try (Client binary = new Client(client.socket.getPort())) {
      assertThat(Packet.set(Packet.SET, odd, "v").askedOf(binary).status()).isZero();
      assertThat(Packet.set(Packet.SETQ, odd, large).askedOf(binary).status()).isEqualTo(3);
      assertThat(Packet.get(Packet.GET, odd).askedOf(binary).status()).isEqualTo(1);
    }
    assertThat(client.get("other")).isEqualTo("kept");
  }

  @Test
  void norDoesOneThatFindsNoMemory() {
    String large = "v".repeat(900_000);
    try (Node node = TestCluster.standaloneNode(new EngineConfig(1 << 20, 0, false, 1 << 20));
        Client client = new Client(node.address());
        Client binary = new Client(node.address())) {
      client.ask("set text 0 0 1|v|set meta 0 0 1|v|set binary 0 0 1|v");
      assertThat(client.set("filler", large)).isEqualTo("STORED");

      assertThat(client.set("text", large)).startsWith("SERVER_ERROR out of memory");
      assertThat(client.ask("ms meta 900000|" + large)).startsWith("SERVER_ERROR out of memory");
      assertThat(Packet.set(Packet.SET, "binary", large).askedOf(binary).status()).isEqualTo(0x82);

      assertThat(client.ask("get text meta binary")).isEqualTo("END");
    }
  }
}
