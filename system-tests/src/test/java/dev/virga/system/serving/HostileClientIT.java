package dev.virga.system.serving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.virga.system.rig.Client;
import dev.virga.system.rig.Ports;
import dev.virga.system.rig.Timeouts;
import dev.virga.system.rig.VirgaProcess;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Clients that misbehave, against a node and a router whose JVMs have little memory. */
class HostileClientIT {
  private static final String CRAMPED =
      "-Xmx64m -XX:MaxDirectMemorySize=96m -XX:+ExitOnOutOfMemoryError";
  private static final String LARGE_VALUE = "v".repeat(1_000_000);

  @TempDir static Path scratch;

  private static final List<VirgaProcess> servers = new ArrayList<>();
  private static int nodePort;
  private static int routerPort;

  private final List<Client> hostile = new ArrayList<>();

  @BeforeAll
  static void start() {
    String cluster =
        " -p 0 -c 400 --service test -z "
            + Ports.address(start("-Djava.io.tmpdir=" + scratch, "zookeeper -p 0"));
    nodePort = start(CRAMPED, "node -m 32" + cluster);
    routerPort = start(CRAMPED, "router --node-timeout 30s" + cluster);
  }

  private static int start(String javaOptions, String arguments) {
    servers.add(VirgaProcess.start(javaOptions, arguments));
    return servers.get(servers.size() - 1).awaitReady();
  }

  @AfterAll
  static void stop() {
    servers.forEach(VirgaProcess::kill);
  }

  static IntStream ports() {
    return IntStream.of(nodePort, routerPort);
  }

  @AfterEach
  void serversRecover() {
    hostile.forEach(Client::close);
    ports().forEach(HostileClientIT::awaitRoomForLargeValues);
    assertThat(servers)
        .allSatisfy(server -> assertThat(server.errors()).doesNotContain("OutOf", "ERROR"));
  }

  @ParameterizedTest
  @MethodSource("ports")
  void clientsThatNeverReadHoldBoundedMemory(int port) {
    assertThat(connect(port).set("large", LARGE_VALUE)).isEqualTo("STORED");
    for (int i = 0; i < 100; i++) {
      connect(port).send(i % 2 == 0 ? "get" + " large".repeat(2000) : "get large|".repeat(1000));
    }

    assertOthersAreServed(port);
  }

  @ParameterizedTest
  @MethodSource("ports")
  void clientsThatStopHalfwayThroughAValueAreShed(int port) {
    for (int i = 0; i < 200; i++) {
      connect(port).sendRaw("set half" + i + " 0 0 1000000\r\n" + "v".repeat(100_000));
    }

    assertOthersAreServed(port);
    awaitRoomForLargeValues(port);
  }

  @Test
  void aClientWhoseSmallRequestsHaveToWaitIsNotShedWithThem() {
    for (int i = 0; i < 200; i++) {
      connect(nodePort).sendRaw("set half" + i + " 0 0 1000000\r\n" + "v".repeat(100_000));
    }

    try (Client client = new Client(nodePort)) {
      for (int i = 0; i < 20; i++) {
        assertThat(client.ask("flush_prefix none|".repeat(50) + "scan key 0 match none|get none"))
            .endsWith("END");
      }
    }
  }

  @ParameterizedTest
  @MethodSource("ports")
  @Tag("long")
  void aFloodOfWritesIsSlowedAndLosesNone(int port) {
    int writes = Integer.getInteger("virga.flood", 1_000_000);
    Client flood = connect(port);
    flood.set("counter", "0");
    ExecutorService sender = Executors.newSingleThreadExecutor();
    List<CompletableFuture<Void>> chunks =
        Stream.generate(
                () ->
                    CompletableFuture.runAsync(
                        () -> flood.sendRaw("incr counter 1 noreply\r\n".repeat(10_000)), sender))
            .limit(writes / 10_000)
            .toList();
    sender.shutdown();

    assertOthersAreServed(port);

    chunks.forEach(Timeouts::join);
    assertThat(flood.get("counter")).isEqualTo(Integer.toString(writes));
  }

  @ParameterizedTest
  @MethodSource("ports")
  void anEndlessLineEndsTheConnection(int port) {
    for (String start : List.of("get ", "set ")) {
      Client endless = connect(port);
      assertThatThrownBy(
              () ->
                  IntStream.range(0, 1000)
                      .forEach(i -> endless.sendRaw((i == 0 ? start : "") + "key ".repeat(25_000))))
          .isInstanceOf(UncheckedIOException.class);
    }
    assertOthersAreServed(port);
  }

  @ParameterizedTest
  @MethodSource("ports")
  void aHugeAnnouncementIsRefused(int port) {
    Client value = connect(port);
    value.send("set k 0 0 2000000000");
    assertThat(value.line()).isEqualTo("CLIENT_ERROR object too large for cache");

    Client keys = connect(port);
    keys.send("mget 4000000000 2");
    assertThat(keys.line()).isEqualTo("CLIENT_ERROR bad value");

    Client list = connect(port);
    list.sendRaw("mget 160009999 10000\r\n" + "k".repeat(200_000));
    assertThat(list.line()).isEqualTo("SERVER_ERROR out of memory");
  }

  @ParameterizedTest
  @MethodSource("ports")
  void connectionsOverTheLimitAreRefused(int port) {
    Client early = connect(port);
    early.set("k", "v");
    IntStream.range(0, 400).forEach(i -> connect(port));

    // Not always the last: an earlier test's connections may still have counted for a while.
    await("one has been told something").until(() -> hostile.stream().anyMatch(Client::hasInput));
    assertThat(hostile.stream().filter(Client::hasInput).map(Client::rest))
        .containsOnly("SERVER_ERROR too many open connections\r\n");
    assertThat(early.get("k")).isEqualTo("v");
  }

  private Client connect(int port) {
    hostile.add(new Client(port));
    return hostile.get(hostile.size() - 1);
  }

  private static void awaitRoomForLargeValues(int port) {
    await("large values pass again")
        .until(
            () -> {
              try (Client client = new Client(port)) {
                return client.set("large", LARGE_VALUE).equals("STORED")
                    && LARGE_VALUE.equals(client.get("large"));
              } catch (UncheckedIOException | AssertionError stillCrowded) {
                return false;
              }
            });
  }

  private static void assertOthersAreServed(int port) {
    try (Client client = new Client(port)) {
      await("others are served")
          .during(Duration.ofSeconds(1))
          .until(
              () -> {
                assertThat(client.ask("set small 0 0 1|v|get small"))
                    .isEqualTo("STORED|VALUE small 0 1|v|END");
                return true;
              });
    }
  }
}
