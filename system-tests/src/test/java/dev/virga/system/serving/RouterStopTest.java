package dev.virga.system.serving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Http;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

/** A router that is told to stop fails no request that was sent to it in good faith. */
class RouterStopTest {
  private static final TestCluster cluster = TestCluster.of(1);

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void itTurnsUnreadyAndServesNewClientsUntilItIsHurried() {
    Router router = newRouter();
    assertThat(Http.fetch(router.httpAddress(), "/readyz")).startsWith("200 ");

    CompletableFuture<?> drained = drain(router, Duration.ofHours(1));
    await("unready").until(() -> Http.fetch(router.httpAddress(), "/readyz").startsWith("503 "));

    assertThat(Http.fetch(router.httpAddress(), "/healthz")).startsWith("200 ");
    assertThat(cluster.client(router.address()).set("k", "v")).isEqualTo("STORED");
    assertThat(drained).isNotDone();
    router.hurry();
    Timeouts.join(drained);
  }

  @Test
  void itThenAnswersARequestThatHadBegunAndClosesBetweenRequests() {
    Router router = newRouter();
    Client idle = cluster.client(router.address());
    Client writing = cluster.client(router.address());
    assertThat(idle.set("k", "v")).isEqualTo("STORED");
    writing.sendRaw("delete none\r\nset half 0 0 4\r\nab");
    assertThat(writing.line()).isEqualTo("NOT_FOUND");

    CompletableFuture<?> drained = drain(router, Duration.ZERO);
    assertThat(idle.rest()).isEmpty();
    await("its port is closed").until(() -> !accepts(router));
    writing.sendRaw("cd\r\n");

    assertThat(writing.rest()).isEqualTo("STORED\r\n");
    Timeouts.join(drained);
  }

  @Test
  void aReplyStaysWholeAlthoughItsClientSendsMore() {
    Router router = newRouter();
    Client client = cluster.client(router.address());
    String value = "v".repeat(1_000_000);
    assertThat(client.set("large", value)).isEqualTo("STORED");
    client.sendRaw("get" + " large".repeat(8) + "\r\n");
    assertThat(client.line()).isEqualTo("VALUE large 0 1000000");

    CompletableFuture<?> drained = drain(router, Duration.ZERO);
    await("its port is closed").until(() -> !accepts(router));
    for (int i = 0; i < 8; i++) {
      client.sendRaw("get none\r\n");
      assertThat(client.line().equals(value)).isTrue();
      assertThat(client.line()).isEqualTo(i < 7 ? "VALUE large 0 1000000" : "END");
    }

    client.close();
    Timeouts.join(drained);
  }

  private static Router newRouter() {
    return cluster.addRouter(
        new RouterConfig(
            TestCluster.listenOn(0).withHttpPort(0), cluster.config, TestCluster.PATIENT));
  }

  private static CompletableFuture<?> drain(Router router, Duration delay) {
    return CompletableFuture.runAsync(() -> router.drain(delay), task -> new Thread(task).start());
  }

  private static boolean accepts(Router router) {
    try (Socket socket = new Socket(router.address().getAddress(), router.address().getPort())) {
      return socket.isConnected();
    } catch (IOException refused) {
      return false;
    }
  }
}
