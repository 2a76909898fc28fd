package dev.virga.dist;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.epoll.Epoll;
import io.netty.channel.uring.IoUring;
import java.io.IOException;
import java.util.List;
import java.util.Map;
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
      for (int i = 0; i < 5; i++) {
        client.send("get " + String.join(" ", keys));
      }
      client.socket.shutdownOutput();

      for (int i = 0; i < 5; i++) {
        Map<String, String> values = client.values();
        assertThat(keys).allMatch(key -> key.repeat(100_000).equals(values.get(key)));
      }
      assertThat(client.rest()).isEmpty();
      assertThat(dev.errors()).doesNotContain("WARN", "ERROR");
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
