package dev.virga.system.security;

import static dev.virga.system.rig.Http.metric;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.virga.dist.Serving;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Secrets;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Users;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a change of users or passwords does to a running node and router. */
class RevocationTest {
  @TempDir Path scratch;

  private final TestCluster cluster = new TestCluster(TestCluster.PATIENT);
  private Path users;
  private Path membersPassword;
  private String nextPassword;
  private Node node;
  private Router router;

  @BeforeEach
  void start() throws IOException {
    users = Secrets.userFile(scratch, Map.of("member", "all,cluster", "web", "kv", "ops", "all"));
    membersPassword = Files.writeString(scratch.resolve("members"), Secrets.PASSWORD);
    nextPassword = " --password-file " + Files.writeString(scratch.resolve("next"), "next");
    node = addNode();
    router = cluster.addRouter(new RouterConfig(guarded(), cluster.config, TestCluster.PATIENT));
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void aNewPasswordEndsIdleAndBusyConnectionsOfThatUserAlone() throws IOException {
    List<Client> idle = new ArrayList<>();
    List<CompletableFuture<String>> busy = new ArrayList<>();
    List<Client> others = new ArrayList<>();
    for (InetSocketAddress server : List.of(node.address(), router.address())) {
      idle.addAll(List.of(text(server, "web"), resp(server, "web").client()));
      Client text = text(server, "web");
      RespClient resp = resp(server, "web");
      busy.add(firstOtherReply("STORED", () -> text.set("k", "v")));
      busy.add(firstOtherReply("+OK", () -> resp.ask("SET k v")));
      others.add(text(server, "ops"));
    }

    user("password web" + nextPassword);

    assertThat(idle).allSatisfy(client -> assertThat(client.rest()).isEmpty());
    assertThat(busy)
        .map(Timeouts::join)
        .allMatch(reply -> reply.matches("CLIENT_ERROR unauthorized|-NOAUTH .*|closed"));
    assertThat(others).allSatisfy(client -> assertThat(client.get("k")).isEqualTo("v"));
    for (InetSocketAddress server : List.of(node.address(), router.address())) {
      assertThatThrownBy(() -> text(server, "web")).hasMessageEndingWith("wrong user or password");
      assertThat(new RespClient(cluster.client(server)).ask("AUTH web guess|AUTH web next|GET k"))
          .matches("-WRONGPASS .*\\|\\+OK\\|v");
      assertThat(text(server, "ops").stat("auth_errors")).isEqualTo(2);
    }
    assertThat(onBoth("login_failures_total", 2)).isTrue();
  }

  @Test
  void aTransactionNeedsItsRightsWhenItRuns() throws IOException {
    for (InetSocketAddress server : List.of(node.address(), router.address())) {
      String name = server.equals(node.address()) ? "web" : "ops";
      RespClient watcher = resp(server, name);
      RespClient writer = resp(server, name);
      assertThat(writer.ask("MULTI|SET k v")).isEqualTo("+OK|+QUEUED");

      user("rights " + name + " read");
      await("the right is gone").until(() -> watcher.ask("DEL x").startsWith("-NOPERM"));

      assertThat(writer.ask("EXEC|GET k")).matches("-NOPERM .*\\|\\$-1");
    }
  }

  @Test
  void theMembersPasswordIsRotatedWithoutAFailedRequestOrANewConnection() throws IOException {
    Client client = text(router.address(), "web");
    client.set("k", "kept");
    text(router.address(), "web").get("k"); // The router's other loop has a link of its own.
    double links = metric(node.httpAddress(), "connections_accepted_total");
    RespClient reader = resp(router.address(), "web");
    CompletableFuture<String> load = firstOtherReply("kept", () -> reader.ask("GET k"));

    user("password member --keep-old" + nextPassword);
    await("the links are on an old password")
        .until(() -> client.stat("old_password_connections") > 0);
    Files.writeString(membersPassword, "next\n");
    await("the links have the new one").until(() -> client.stat("old_password_connections") == 0);
    assertThat(metric(node.httpAddress(), "connections_accepted_total")).isEqualTo(links);
    Client straggler = text(node.address(), "member");
    user("retire member");
    assertThat(straggler.rest()).isEmpty();

    assertThat(load).isNotDone();
    assertThat(client.get("k")).isEqualTo("kept");
    assertThat(metric(node.httpAddress(), "connections_accepted_total")).isEqualTo(links + 1);
    addNode();
    Admin.run(
            cluster.config,
            "drain " + Serving.name(node.address()) + " --user member" + nextPassword)
        .ok();
    assertThat(client.set("k", "last")).isEqualTo("STORED");
    assertThat(Timeouts.join(load)).isEqualTo("last");
  }

  @Test
  void aLinkKeepsItsLoginIfTheNewPasswordComesBeforeTheUsersFile() throws IOException {
    Client client = text(router.address(), "web");
    client.set("k", "kept");

    Files.writeString(membersPassword, "next\n");
    await("the link has tried it")
        .until(() -> metric(node.httpAddress(), "login_failures_total") > 0);
    assertThat(client.get("k")).isEqualTo("kept");
    double successes = successfulLogins();
    user("password member --keep-old" + nextPassword);

    await("the link has tried again").until(() -> successfulLogins() > successes);
    assertThat(client.get("k")).isEqualTo("kept");
  }

  @Test
  void emptiedFilesAreReportedAndLockNobodyOut() throws IOException {
    for (Path file : List.of(users, membersPassword)) {
      String good = Files.readString(file);
      Files.writeString(file, "");
      await("both have seen it").until(() -> onBoth("security_files_refused", 1));

      assertThat(text(router.address(), "web").set("k", "v")).isEqualTo("STORED");

      Files.writeString(file, good);
      await("both are content").until(() -> onBoth("security_files_refused", 0));
    }
  }

  @Test
  void statusWithoutALoginSaysThatItNeedsOne() {
    assertThat(Admin.run(cluster.config, "status").errors()).contains("log in with --user");
  }

  private double successfulLogins() {
    double attempts = metric(node.httpAddress(), "logins_total");
    return attempts - metric(node.httpAddress(), "login_failures_total");
  }

  private boolean onBoth(String name, double value) {
    return metric(node.httpAddress(), name) == value && metric(router.httpAddress(), name) == value;
  }

  /** Repeats a request in the background for as long as it has the usual reply. */
  private static CompletableFuture<String> firstOtherReply(String usual, Supplier<String> request) {
    assertThat(request.get()).isEqualTo(usual);
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            String reply = usual;
            while (reply.equals(usual)) {
              reply = request.get();
            }
            return reply;
          } catch (UncheckedIOException e) {
            return "closed";
          }
        },
        task -> new Thread(task).start());
  }

  private Node addNode() throws IOException {
    return cluster.addNode(
        new NodeConfig(guarded(), TestCluster.ENGINE)
            .joining(new NodeConfig.Joining(cluster.config, null, false)));
  }

  /** Each server follows the files by itself, as in a process of its own. */
  private ListenConfig guarded() throws IOException {
    return TestCluster.listenOn(0)
        .withHttpPort(0)
        .with(
            new Security(
                cluster.closeLater(new Users(users)),
                null,
                null,
                cluster.closeLater(Credentials.follow("member", membersPassword))));
  }

  private void user(String arguments) {
    Admin.run(cluster.config, "user " + arguments + " --users " + users).ok();
  }

  private Client text(InetSocketAddress server, String user) throws IOException {
    Client client = cluster.client(server);
    Secrets.logIn(client, user, Secrets.PASSWORD);
    return client;
  }

  private RespClient resp(InetSocketAddress server, String user) {
    RespClient client = new RespClient(cluster.client(server));
    assertThat(client.call("AUTH", user, Secrets.PASSWORD)).isEqualTo("+OK");
    return client;
  }
}
