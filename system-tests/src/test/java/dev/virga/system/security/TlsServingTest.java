package dev.virga.system.security;

import static dev.virga.system.rig.Http.metric;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.dist.Serving;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Http;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Secrets;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import dev.virga.system.rig.Tool;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.link.NodeSocket;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Tls;
import dev.virga.transport.security.Users;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A node and a router with TLS and users, on real sockets. */
class TlsServingTest {
  @TempDir static Path scratch;

  private static final Credentials MEMBER = new Credentials("default", Secrets.PASSWORD);

  private static TestCluster cluster;
  private static Tls.Identity own;
  private static Node node;
  private static Router router;

  @BeforeAll
  static void start() throws IOException {
    own = Secrets.certificate(scratch, "own", "IP:127.0.0.1", 2);
    Secrets.userFile(scratch, Map.of(MEMBER.user(), "all,cluster"));
    cluster = new TestCluster(TestCluster.PATIENT);
    node =
        cluster.addNode(
            new NodeConfig(guarded(), TestCluster.ENGINE)
                .joining(new NodeConfig.Joining(cluster.config, null, false)));
    router = cluster.addRouter(new RouterConfig(guarded(), cluster.config, TestCluster.PATIENT));
  }

  @AfterAll
  static void stop() {
    if (cluster != null) {
      cluster.close();
    }
  }

  /** The JDK's client cannot show this: it takes a bare end of the stream for a close_notify. */
  @ParameterizedTest
  @ValueSource(strings = {"TLSv1_2", "TLSv1_3"})
  void aCloseNotifyIsAnsweredAfterTheRepliesThatAreOwed(String version) {
    Tool.need("command -v python3");
    for (InetSocketAddress server : List.of(node.address(), router.address())) {
      Tool client =
          Tool.run(
              "python3",
              "src/test/resources/programs/tls_close.py",
              Integer.toString(server.getPort()),
              own.certificate().toString(),
              version,
              RespClient.encode(List.of("AUTH", Secrets.PASSWORD))
                  + RespClient.encode(List.of("SET", "k", "v")));

      assertThat(client.output()).isEqualTo("+OK\r\n+OK\r\nclose_notify\n");
    }
  }

  @Test
  void aLargeValueIsStoredAndReadTwice() {
    Tool.need("command -v python3");
    String value = "0123456789abc".repeat(9000);
    for (InetSocketAddress server : List.of(node.address(), router.address())) {
      Tool client =
          Tool.run(
              "python3",
              "src/test/resources/programs/tls_close.py",
              Integer.toString(server.getPort()),
              own.certificate().toString(),
              "TLSv1_3",
              RespClient.encode(List.of("AUTH", Secrets.PASSWORD))
                  + RespClient.encode(List.of("SET", "large", value))
                  + RespClient.encode(List.of("GET", "large")).repeat(2));

      String bulk = "$" + value.length() + "\r\n" + value + "\r\n";
      assertThat(client.output().equals("+OK\r\n+OK\r\n" + bulk + bulk + "close_notify\n"))
          .isTrue();
    }
  }

  @Test
  void aRenewedCertificateIsServedAndOpenConnectionsStay() throws IOException {
    try (NodeSocket early = connect(router.address())) {
      assertThat(early.ask("set kept 0 0 1\r\nv", ReplyShape.LINE)).hasToString("STORED\r\n");
      assertThat(httpPorts()).allMatch(server -> daysLeft(server) == 2);

      Secrets.certificate(scratch, "own", "IP:127.0.0.1", 90);

      await("both have it")
          .until(() -> httpPorts().stream().allMatch(port -> daysLeft(port) == 90));
      assertThat(early.ask("touch kept 0", ReplyShape.LINE)).hasToString("TOUCHED\r\n");
    }
    for (InetSocketAddress server : List.of(node.address(), router.address())) {
      try (NodeSocket late = connect(server)) {
        assertThat(late.ask("touch kept 0", ReplyShape.LINE)).hasToString("TOUCHED\r\n");
      }
    }
  }

  @Test
  void aFailedHandshakeIsCountedAndAProbeIsNot() throws IOException {
    String name = "tls_handshake_failures_total";
    double before = metric(node.httpAddress(), name);
    Client probe = cluster.client(node.address());
    probe.socket.shutdownOutput();
    probe.rest();

    Client plain = cluster.client(node.address());
    plain.send("version");
    plain.rest();

    await("it is counted").until(() -> metric(node.httpAddress(), name) > before);
    assertThat(metric(node.httpAddress(), name)).isEqualTo(before + 1);
  }

  @Test
  void promtoolFindsNoFaultInTheMetrics() throws IOException {
    Tool.need("command -v promtool");
    try (NodeSocket client = connect(router.address())) {
      client.ask("get a b", ReplyShape.VALUES);
    }
    for (InetSocketAddress server : httpPorts()) {
      String page = Http.fetch(server, "/metrics?deprecated=false");
      assertThat(page).startsWith("200 ").contains("virga_request_duration_seconds");
      Path saved = Files.writeString(scratch.resolve("metrics"), page.substring(4));

      assertThat(Tool.run("sh", "-c", "promtool check metrics <" + saved))
          .isEqualTo(new Tool(0, ""));
    }
  }

  private static List<InetSocketAddress> httpPorts() {
    return List.of(node.httpAddress(), router.httpAddress());
  }

  private static long daysLeft(InetSocketAddress server) {
    long expiry = (long) metric(server, "tls_certificate_expiry_timestamp_seconds");
    return Duration.between(Instant.now(), Instant.ofEpochSecond(expiry)).plusHours(1).toDays();
  }

  /** It trusts only the certificate that is in the file now. */
  private static NodeSocket connect(InetSocketAddress server) throws IOException {
    return new NodeSocket(
        Serving.name(server),
        Timeouts.PATIENCE,
        new Security(null, new Tls(null, own.certificate(), false, null), MEMBER));
  }

  private static ListenConfig guarded() throws IOException {
    return TestCluster.listenOn(0)
        .withHttpPort(0)
        .with(
            new Security(
                cluster.closeLater(new Users(scratch.resolve("users"))),
                new Tls(own, own.certificate(), false, null),
                MEMBER));
  }
}
