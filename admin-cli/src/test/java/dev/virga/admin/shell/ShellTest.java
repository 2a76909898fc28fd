package dev.virga.admin.shell;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.option.AdminOptions;
import dev.virga.admin.option.Units;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryForever;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

/** From a typed line to the bytes that nodes get. {@code |} stands for a line end. */
class ShellTest {
  private static final int PATIENCE_SECONDS = 60;

  @TempDir static Path scratch;

  @AutoClose("shutdown")
  private static ServerCnxnFactory zooKeeper;

  @AutoClose private static ServerSocket first;
  @AutoClose private static ServerSocket second;
  @AutoClose private static Cluster cluster;

  private final NodeChoice choice = new NodeChoice();

  @BeforeAll
  static void start() throws Exception {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    first = new ServerSocket(0, 5, loopback);
    second = new ServerSocket(0, 5, loopback);
    zooKeeper = ServerCnxnFactory.createFactory(new InetSocketAddress(loopback, 0), 10);
    zooKeeper.startup(new ZooKeeperServer(scratch.toFile(), scratch.toFile(), 3000));
    String ensemble = "127.0.0.1:" + zooKeeper.getLocalPort();
    try (var curator = CuratorFrameworkFactory.newClient(ensemble, new RetryForever(100))) {
      curator.start();
      for (ServerSocket node : List.of(first, second)) {
        curator.create().creatingParentsIfNeeded().forPath("/arcus/cache_list/dev/" + nameOf(node));
      }
    }
    AdminOptions options = new AdminOptions();
    new CommandLine(options)
        .registerConverter(Duration.class, Units::duration)
        .parseArgs("-z", ensemble, "--timeout", PATIENCE_SECONDS + "s");
    cluster = new Cluster(options);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      value = {
        "set k 0 0 \"hello there\"; set k 0 0 11|hello there|",
        "set k 0 0 ''; set k 0 0 0||",
        "cas k 0 0 'a\"b' 7; cas k 0 0 3 7|a\"b|",
        "set k 0 0 한; set k 0 0 3|\u00ed\u0095\u009c|",
        "set k 0 0 a\\x0d\\x0aquit; set k 0 0 7|a|quit|",
        "sop insert s member create 0 0 0; sop insert s 6 create 0 0 0|member|",
        "bop insert t 1 0x0F post; bop insert t 1 0x0F 4|post|",
        "bop insert t 1 0x0F create 0 0 9; bop insert t 1 4 create 0 0 9|0x0F|",
        "bop update t 1 new; bop update t 1 3|new|",
        "bop update t 1 0x01 -1; bop update t 1 0x01 -1|",
        "mop get m name,city; mop get m 9 2|name city|",
        "mop get m *; mop get m 0 0|",
        "mop delete m drop; mop delete m 0 0 drop|",
        "mget a,b c; mget 5 3|a b c|",
        "bop mget a,b 0..9 5; bop mget 3 2 0..9 0 5|a b|"
      })
  void dataAndListsStandWhereTheirLengthsWould(String typed, String sent) {
    choice.address = nameOf(first);
    CompletableFuture<String> received = answerOnce(first, "SERVER_ERROR any");

    assertThat(send(typed)).containsExactly(nameOf(first) + " SERVER_ERROR any|");

    assertThat(received.join()).isEqualTo(sent);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      value = {
        "get 'two words'; only data may", "get a\\x0aflush_all; only data may",
            "delete ''; only data may",
        "set k 0 0; try 'help'", "incr k x; CLIENT_ERROR", "bop smget; try 'help'"
      })
  void aMalformedLineIsRefused(String typed, String reason) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ShellLine.parse(typed))
        .withMessageContaining(reason);
  }

  @Test
  void aKeyGoesToItsOwnerAlone() {
    for (ServerSocket node : List.of(first, second)) {
      CompletableFuture<String> received = answerOnce(node, "DELETED");

      assertThat(send("delete " + keyOf(node))).containsExactly(nameOf(node) + " DELETED|");
      assertThat(received.join()).isEqualTo("delete " + keyOf(node) + "|");
    }
  }

  @Test
  void aCommandWithoutAKeyGoesToEveryNode() {
    var received = List.of(answerOnce(first, "VERSION 1"), answerOnce(second, "VERSION 2"));

    assertThat(send("version"))
        .containsExactlyInAnyOrder(nameOf(first) + " VERSION 1|", nameOf(second) + " VERSION 2|");
    assertThat(received).map(CompletableFuture::join).containsOnly("version|");
  }

  @Test
  void anSmgetIsSplitByOwnerAndMergedIntoOneReply() {
    String a = keyOf(first);
    String b = keyOf(second);
    String tail = "|MISSED_KEYS 0|TRIMMED_KEYS 0|END";
    var ofFirst = answerOnce(first, "ELEMENTS 2|" + a + " 0 9 1 x|" + a + " 0 1 1 z" + tail);
    var ofSecond = answerOnce(second, "ELEMENTS 1|" + b + " 0 5 1 y" + tail);

    assertThat(send("bop smget " + a + "," + b + " 9..0 2 duplicate"))
        .singleElement()
        .asString()
        .endsWith(" ELEMENTS 2|" + a + " 0 9 1 x|" + b + " 0 5 1 y" + tail + "|");
    assertThat(ofFirst.join()).endsWith(" 1 9..0 2 duplicate|" + a + "|");
    assertThat(ofSecond.join()).endsWith(" 1 9..0 2 duplicate|" + b + "|");
  }

  @Test
  void anSmgetThatOneNodeFailsShowsThatFailureAndNoPartOfTheAnswer() {
    var received =
        List.of(
            answerOnce(first, "ELEMENTS 0|MISSED_KEYS 0|TRIMMED_KEYS 0|END"),
            answerOnce(second, "SERVER_ERROR busy"));

    assertThat(send("bop smget " + keyOf(first) + "," + keyOf(second) + " 9..0 2 unique"))
        .containsExactly(nameOf(second) + " SERVER_ERROR busy|");
    assertThat(received)
        .map(CompletableFuture::join)
        .allMatch(request -> request.contains("unique"));
  }

  /** Each reply, after its node's name. */
  private List<String> send(String typed) {
    return new ShellRouting(cluster, choice)
        .send(ShellLine.parse(typed)).stream()
            .map(answer -> answer.node() + " " + answer.get().toString().replace("\r\n", "|"))
            .toList();
  }

  /** Gives the next connection this reply, and completes with all that came over it. */
  private static CompletableFuture<String> answerOnce(ServerSocket node, String reply) {
    return CompletableFuture.supplyAsync(
            () -> {
              try (Socket shell = node.accept()) {
                shell
                    .getOutputStream()
                    .write((reply + "|").replace("|", "\r\n").getBytes(ISO_8859_1));
                return new String(shell.getInputStream().readAllBytes(), ISO_8859_1)
                    .replace("\r\n", "|");
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            },
            work -> new Thread(work).start())
        .orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS);
  }

  private static String keyOf(ServerSocket node) {
    return Stream.iterate(0, i -> i + 1)
        .map(i -> "k" + i)
        .filter(
            key -> cluster.state().ring().ownerOf(key.getBytes(ISO_8859_1)).equals(nameOf(node)))
        .findFirst()
        .orElseThrow();
  }

  private static String nameOf(ServerSocket node) {
    return "127.0.0.1:" + node.getLocalPort();
  }
}
