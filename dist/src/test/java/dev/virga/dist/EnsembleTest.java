package dev.virga.dist;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.net.InetAddresses;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Where a ZooKeeper server binds its quorum and election ports. Nothing is sent to the peer. */
class EnsembleTest {
  @ParameterizedTest
  @CsvSource({
    "192.0.2.1, 0.0.0.0, 0.0.0.0",
    "192.0.2.1, 127.0.0.1, 127.0.0.1",
    "127.0.0.2, 0.0.0.0, 127.0.0.1"
  })
  void aNameThatLeadsToLoopbackIsLeftOnlyIfPeersAndClientsAreElsewhere(
      String peer, String forClients, String bound) throws IOException {
    Ensemble ensemble =
        Ensemble.parse(List.of("localhost:" + freePort() + ":" + freePort(), peer), 1);

    assertThat(ensemble.awaitOwnAddress(InetAddresses.forString(forClients)))
        .isEqualTo(InetAddresses.forString(bound));
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
