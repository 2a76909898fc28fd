package dev.virga.system.serving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.system.rig.Client;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.VirgaProcess;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.uring.IoUring;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The other tests run on the best kind of socket that there is. Here each kind gets its turn. */
class SocketKindsIT {
  @ParameterizedTest
  @ValueSource(strings = {"io_uring", "epoll", "nio"})
  void aClusterServesOnEachKindOrFallsBack(String kind) throws IOException {
    String expected =
        kind.equals("io_uring") && IoUring.isAvailable()
            ? kind
            : !kind.equals("nio") && Epoll.isAvailable() ? "epoll" : "nio";
    try (VirgaProcess dev =
            VirgaProcess.start("-Dvirga.sockets=" + kind, "dev --nodes 2 -p 0 --zk-port 0");
        Client client = new Client(dev.awaitReady())) {
      assertThat(client.stats("")).containsEntry("sockets", expected);
      List<String> keys = Rings.keys(8);
      keys.forEach(key -> client.set(key, key.repeat(100_000)));

      // Far more than the sockets hold, asked for before anything is read.
      for (int i = 0; i < 10; i++) {
        client.send("get " + String.join(" ", keys));
      }
      client.socket.shutdownOutput();

      for (int i = 0; i < 10; i++) {
        Map<String, String> values = client.values();
        assertThat(keys).allMatch(key -> key.repeat(100_000).equals(values.get(key)));
      }
      assertThat(client.rest()).isEmpty();
      assertThat(dev.errors()).doesNotContain("WARN", "ERROR");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"io_uring", "epoll"})
  void withoutFileDescriptorsItPausesAndThenServesAgain(String kind) {
    Consumer<ProcessBuilder> setUp =
        builder -> {
          builder.command().addAll(0, List.of("sh", "-c", "ulimit -n 160 && exec \"$@\"", "sh"));
          builder.environment().merge("VIRGA_JAVA_OPTS", "-Dvirga.sockets=" + kind, String::concat);
        };
    try (VirgaProcess node = new VirgaProcess(setUp, List.of("node", "-p", "0", "-t", "1"))) {
      int port = node.awaitReady();
      assertThat(Client.ask(port, "set k 0 0 1|v")).isEqualTo("STORED");
      List<Client> crowd = Stream.generate(() -> new Client(port)).limit(160).toList();
      await("it runs out").until(() -> node.errors().contains("Too many open files"));

      await("the log stays short")
          .during(Duration.ofSeconds(1))
          .until(
              () -> {
                assertThat(node.errors().length()).isLessThan(50_000);
                return true;
              });

      crowd.forEach(Client::close);
      assertThat(Client.ask(port, "get k")).isEqualTo("VALUE k 0 1|v|END");
    }
  }

  @Test
  void anUnknownKindGivesOneLine() {
    try (VirgaProcess node = VirgaProcess.start("-Dvirga.sockets=kqueue", "node -p 0")) {
      assertThat(node.awaitExit()).isEqualTo(1);
      assertThat(node.errors()).hasLineCount(1).contains("use io_uring, epoll or nio");
    }
  }
}
