package dev.virga.system.serving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.engine.store.EngineConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Servers;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Large values whose memory and buffers are used again while others are still on their way. */
class LargeValueTest {
  private static final int LARGEST = 1_000_000;

  @AutoClose
  private static final Servers SERVERS =
      new Servers(new EngineConfig(16 << 20, 0, false, 1 << 20), 1);

  static Stream<Named<Client>> clients() {
    return SERVERS.clients();
  }

  @ParameterizedTest
  @MethodSource("clients")
  void clientsThatOverwriteAndHangUpHarmNobodyAndLeakNothing(Client client) {
    int port = client.socket.getPort();
    IntStream.range(0, 3)
        .mapToObj(
            id ->
                CompletableFuture.runAsync(() -> churn(port, id), task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);

    client.ask("delete k0|delete k1|delete k2");
    String value = "v".repeat(LARGEST);
    await("all the memory is free again")
        .until(
            () ->
                IntStream.range(0, 16).allMatch(i -> client.set("f" + i, value).equals("STORED")));
  }

  @ParameterizedTest
  @MethodSource("clients")
  void valuesAroundTheSizesOfBuffersArriveWholeInAPipeline(Client client) {
    Random random = new Random(1);
    List<String> values =
        IntStream.of(16 << 10, 32 << 10, 64 << 10, 224 << 10, 256 << 10, 512 << 10)
            .flatMap(size -> IntStream.of(size - 21, size - 2, size - 1, size, size + 1))
            .mapToObj(length -> letters(random, length))
            .toList();
    try (Client plain = new Client(client.socket.getPort())) {
      for (int i = 0; i < values.size(); i++) {
        String value = values.get(i);
        client.sendRaw("set t" + i + " 0 0 " + value.length() + "\r\n" + value + "\r\n");
        plain.sendRaw(RespClient.encode(List.of("setex", "r" + i, "1000", value)));
      }
      assertThat(client.read(8 * values.size())).isEqualTo("STORED\r\n".repeat(values.size()));
      assertThat(plain.read(5 * values.size())).isEqualTo("+OK\r\n".repeat(values.size()));
    }
    for (int i = 0; i < values.size(); i++) {
      assertThat(values.get(i).equals(client.get("t" + i))).as("text %d", i).isTrue();
      assertThat(values.get(i).equals(client.get("r" + i))).as("RESP %d", i).isTrue();
    }
    assertPipelinedReadsGive(values, client);
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aLargeValueServesEveryKindOfWriteAndABadOneChangesNothing(Client client) {
    String value = letters(new Random(1), 300_000);
    String block = " k 0 0 300000\r\n" + value;
    client.sendRaw(
        "add" + block + "\r\nappend" + block + "\r\nprepend" + block + "\r\nset" + block + "xx");
    assertThat(List.of(client.line(), client.line(), client.line(), client.line()))
        .containsExactly("STORED", "STORED", "STORED", "CLIENT_ERROR bad data chunk");
    assertThat(value.repeat(3).equals(client.get("k"))).isTrue();

    try (Client plain = new Client(client.socket.getPort())) {
      RespClient redis = new RespClient(plain);
      assertThat(redis.call("SET", "k", value, "NONSENSE")).contains("syntax error");
      assertThat(value.repeat(3).equals(redis.call("SET", "k", value, "GET"))).isTrue();
      redis.call("MULTI");
      assertThat(redis.call("SET", "k", "x" + value)).contains("QUEUED");
      redis.call("EXEC");
      assertThat(("x" + value).equals(redis.call("GET", "k"))).isTrue();
    }
  }

  /** Misses lie between them, so that a value's last read also brings other replies. */
  private static void assertPipelinedReadsGive(List<String> values, Client text) {
    try (Client plain = new Client(text.socket.getPort())) {
      for (int i = 0; i < values.size(); i++) {
        text.sendRaw("get t" + i + "\r\nget none\r\n");
        plain.sendRaw(
            RespClient.encode(List.of("GET", "none")) + RespClient.encode(List.of("GET", "r" + i)));
      }
      for (int i = 0; i < values.size(); i++) {
        String block = values.get(i).length() + "\r\n" + values.get(i) + "\r\n";
        String inText = "VALUE t" + i + " 0 " + block + "END\r\nEND\r\n";
        String inResp = "$-1\r\n$" + block;
        assertThat(inText.equals(text.read(inText.length()))).as("text %d", i).isTrue();
        assertThat(inResp.equals(plain.read(inResp.length()))).as("RESP %d", i).isTrue();
      }
    }
  }

  private static void churn(int port, int id) {
    Random random = new Random(id);
    String key = "k" + id;
    try (Client text = new Client(port);
        Client plain = new Client(port)) {
      RespClient redis = new RespClient(plain);
      String value = letters(random, 50_000);
      text.set(key, value);
      for (int step = 0; step < 20; step++) {
        int length =
            random.nextBoolean()
                ? value.length()
                : 4000 + random.nextInt(LARGEST >> random.nextInt(1, 6));
        String next = letters(random, length);
        try (Client leaver = new Client(port);
            Client slow = new Client(port)) {
          leaver.sendRaw(
              "set " + key + " 0 0 " + length + "\r\n" + next.substring(random.nextInt(length)));
          slow.send("get " + key);
          assertThat(slow.line()).isEqualTo("VALUE " + key + " 0 " + value.length());
          if (random.nextBoolean()) {
            assertThat(text.set(key, next)).isEqualTo("STORED");
          } else {
            assertThat(redis.call("SET", key, next, "EX", "1000")).contains("OK");
          }
          if (random.nextBoolean()) {
            assertThat(slow.read(value.length()).equals(value)).as("the old value").isTrue();
          }
        }
        value = next;
        String read = random.nextBoolean() ? text.get(key) : redis.call("GET", key);
        assertThat(value.equals(read)).as("client %d at step %d", id, step).isTrue();
      }
    }
  }

  private static String letters(Random random, int length) {
    String run = Long.toString(random.nextLong() >>> 1, 36) + "x";
    return run.repeat(length / run.length() + 1).substring(0, length);
  }
}
