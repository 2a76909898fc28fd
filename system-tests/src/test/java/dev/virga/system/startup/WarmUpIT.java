package dev.virga.system.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.EngineConfig;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.router.Router;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Ports;
import dev.virga.system.rig.Secrets;
import dev.virga.system.rig.VirgaProcess;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.link.NodeSocket;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.SaslLogin;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Tls;
import dev.virga.transport.security.Users;
import dev.virga.transport.warmup.Rehearsal;
import dev.virga.transport.warmup.Scene;
import dev.virga.transport.warmup.Script;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A server that has rehearsed is like one that has not. */
class WarmUpIT {
  @TempDir Path scratch;

  @Test
  void aNodeKeepsNothingOfItsRehearsal() {
    try (VirgaProcess node = VirgaProcess.start("node -p 0 --warm-up 2s");
        Client client = new Client(node.awaitReady())) {
      assertThat(client.stats(""))
          .containsEntry("curr_items", "0")
          .containsEntry("total_items", "0")
          .containsEntry("cmd_get", "0")
          .containsEntry("curr_connections", "1");
      assertThat(node.output()).hasLineCount(1);
      assertThat(node.errors()).doesNotContain("WARN", "ERROR");
    }
  }

  @Test
  void itsPortIsClosedMeanwhileAndASignalEndsIt() {
    int port = Ports.free();
    Path classes = scratch.resolve("classes");
    try (VirgaProcess node =
        VirgaProcess.start("-Xlog:class+load:file=" + classes, "node --warm-up 60s -p " + port)) {
      await()
          .atMost(Duration.ofSeconds(30))
          .until(() -> Files.exists(classes) && Files.readString(classes).contains("warmup.Scene"));

      assertThatThrownBy(() -> new Socket(InetAddress.getLoopbackAddress(), port).close())
          .isInstanceOf(ConnectException.class);
      node.signal("TERM");
      assertThat(node.awaitExit()).isZero();
      assertThat(node.output()).isEmpty();
    }
  }

  @Test
  void aNodeAndARouterTakeEveryRequestOfTheScript() throws IOException {
    try (Node node = startNode(ListenConfig.loopback(0));
        Router router =
            Router.startOver(
                List.of(nameOf(node)), ListenConfig.loopback(0), Duration.ofSeconds(30))) {
      Script script = new Script(SizeLimits.DEFAULT.itemBytes());
      repliesTo(script.opening(), node.address());
      for (InetSocketAddress server : List.of(node.address(), router.address())) {
        assertThat(repliesTo(script.round(), server))
            .contains("VALUE large:", "ELEMENTS ", "MISSED_KEYS 1", "EXIST", "+OK")
            .doesNotContain("ERROR", "-ERR", "MISMATCH", "WRONGTYPE");
      }
    }
  }

  @Test
  void aGuardedRehearsalLetsNobodyElseInAndCountsNoLogin() throws IOException {
    Tls.Identity own = Secrets.certificate(scratch, "own", "DNS:elsewhere");
    Tls.Identity other = Secrets.certificate(scratch, "other", "DNS:elsewhere");
    Tls stranger = new Tls(other, own.certificate(), false, "elsewhere");
    Tls twin = new Tls(own, own.certificate(), false, "elsewhere");
    try (Users users = new Users(Secrets.userFile(scratch, Map.of("web", "kv")));
        Rehearsal rehearsal =
            new Rehearsal(
                new Security(users, new Tls(own, null, false, null), null), Duration.ofMinutes(1));
        Node node = startNode(rehearsal.listen())) {
      rehearsal.play(node.address(), SizeLimits.DEFAULT.itemBytes(), 1);

      assertThat(users.logins()).isZero();
      assertThat(askForStats(node, rehearsal.listen().security()))
          .containsPattern("STAT get_hits [1-9]");
      assertThatThrownBy(() -> askForStats(node, new Security(null, stranger, null)))
          .isInstanceOf(IOException.class);
      Credentials web = new Credentials("web", Secrets.PASSWORD);
      assertThatThrownBy(() -> askForStats(node, new Security(null, twin, web)))
          .isInstanceOf(SaslLogin.Refused.class);
    }
  }

  private static Node startNode(ListenConfig listen) {
    return Node.start(new NodeConfig(listen, EngineConfig.ofMegabytes(Script.MEGABYTES)));
  }

  private static String nameOf(Node node) {
    return Ports.address(node.address().getPort());
  }

  private static String askForStats(Node node, Security security) throws IOException {
    try (NodeSocket socket = new NodeSocket(nameOf(node), Duration.ofSeconds(30), security)) {
      return socket.askFreeForm("stats").toString();
    }
  }

  private static String repliesTo(List<Scene> scenes, InetSocketAddress server) throws IOException {
    StringBuilder replies = new StringBuilder();
    for (Scene scene : scenes) {
      try (NodeSocket socket =
          new NodeSocket(Ports.address(server.getPort()), Duration.ofSeconds(30), Security.NONE)) {
        for (Slice batch : scene.batches()) {
          socket.send(batch);
          socket.send(Replies.line(scene.resp() ? "*1\r\n$4\r\nPING" : "version"));
          replies.append(
              socket.receiveUpTo(scene.resp() ? Replies.line("+PONG") : Replies.VERSION));
        }
      }
    }
    return replies.toString();
  }
}
