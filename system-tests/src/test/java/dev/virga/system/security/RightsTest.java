package dev.virga.system.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.common.base.Splitter;
import dev.virga.node.NodeConfig;
import dev.virga.protocol.command.Right;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.text.request.Verb;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Admin;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Http;
import dev.virga.system.rig.Packet;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Secrets;
import dev.virga.system.rig.TestCluster;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.security.Credentials;
import dev.virga.transport.security.Security;
import dev.virga.transport.security.Users;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A node and a router that both have users. */
class RightsTest {
  private static final String UNAUTHORIZED = "CLIENT_ERROR unauthorized";

  /** A harmless request for each verb, by the rights of which it needs one. */
  private static final Map<String, List<String>> REQUESTS =
      Map.ofEntries(
          Map.entry(
              "kv,read", List.of("get arcus:k", "gets k", "mget 1 1|k", "mgets 1 1|k", "mg k v")),
          Map.entry(
              "kv",
              List.of(
                  "gat 0 k",
                  "gats 0 k",
                  "set arcus:k 0 0 9|flush_all",
                  "add k 0 0 1|v",
                  "replace k 0 0 1|v",
                  "append k 0 0 1|v",
                  "prepend k 0 0 1|v",
                  "cas k 0 0 1 1|v",
                  "incr n 1",
                  "decr n 1",
                  "touch k 0",
                  "mg k T0",
                  "mg k N0",
                  "mg k R9",
                  "ms k 1|v",
                  "ms k 1 C1|v",
                  "ma n",
                  "ma n MD")),
          Map.entry("list,read", List.of("lop get l 0")),
          Map.entry(
              "list",
              List.of(
                  "lop create l 0 0 0",
                  "lop insert l 0 1|v",
                  "lop delete l 0",
                  "lop get l 0 delete",
                  "lop get l 0 drop")),
          Map.entry("set,read", List.of("sop get s 0", "sop exist s 1|v")),
          Map.entry(
              "set",
              List.of(
                  "sop create s 0 0 0",
                  "sop insert s 1|v",
                  "sop delete s 1|v",
                  "sop get s 0 delete",
                  "sop get s 0 drop")),
          Map.entry("map,read", List.of("mop get m 0 0")),
          Map.entry(
              "map",
              List.of(
                  "mop create m 0 0 0",
                  "mop insert m f 1|v",
                  "mop upsert m f 1|v",
                  "mop update m f 1|v",
                  "mop delete m 1 1|f",
                  "mop get m 0 0 delete",
                  "mop get m 1 1 drop|f")),
          Map.entry(
              "btree,read",
              List.of(
                  "bop get t 1",
                  "bop count t 1",
                  "bop position t 1 asc",
                  "bop pwg t 1 asc",
                  "bop gbp t asc 0",
                  "bop mget 1 1 1 1|t",
                  "bop smget 1 1 1 1|t")),
          Map.entry(
              "btree",
              List.of(
                  "bop create t 0 0 0",
                  "bop insert t 1 1|1",
                  "bop upsert t 1 1|1",
                  "bop update t 1 1|1",
                  "bop incr t 1 1",
                  "bop decr t 1 1",
                  "bop delete t 1",
                  "bop get t 1 delete",
                  "bop get t 0..9 0 5 drop")),
          Map.entry("kv,list,set,map,btree", List.of("delete k", "md k", "md k I")),
          Map.entry("attr,read", List.of("getattr k", "sizeof k", "me k")),
          Map.entry("attr", List.of("setattr k expiretime=0")),
          Map.entry(
              "scan",
              List.of(
                  "scan key 0",
                  "scan prefix 0",
                  "largest 0 1",
                  "lru_crawler metadump all",
                  "cluster metadump 0",
                  "stats hotkeys",
                  "stats cachedump 0 1",
                  "stats prefixes",
                  "stats  prefixlist  item ",
                  "stats prefixlist operation")),
          Map.entry("scan,flush", List.of("stats prefixlist item p")),
          Map.entry("flush", List.of("flush_all", "flush_prefix p")),
          Map.entry(
              "kv,list,set,map,btree,attr,scan,flush,admin,read,cluster",
              List.of(
                  "stats",
                  "stats settings",
                  "stats zookeeper",
                  "stats items",
                  "stats slabs",
                  "stats sizes",
                  "stats scrub",
                  "stats handover",
                  "stats nonsense")),
          Map.entry(
              "admin",
              List.of(
                  "config memlimit",
                  "scrub",
                  "dump stop",
                  "cmdlog stop",
                  "lqdetect stop",
                  "zkensemble get",
                  "shutdown 999",
                  "verbosity 0",
                  "stats reset",
                  "stats detail off",
                  "stats detail dump",
                  "stats dump",
                  "drain now")),
          Map.entry(
              "cluster",
              List.of(
                  "cluster flush_prefix p 9",
                  "cluster link x",
                  "cluster ring",
                  "cluster claim 0",
                  "cluster flushes",
                  "cluster fetch 1 1",
                  "cluster copy 0|",
                  "cluster pull x 0|")));

  @TempDir static Path scratch;

  private static TestCluster cluster;
  private static Path userFile;
  private static Users users;

  @BeforeAll
  static void start() throws IOException {
    Map<String, String> rights = new HashMap<>(Map.of("member", "all,cluster", "nobody", "none"));
    Stream.of(Right.values()).forEach(right -> rights.put("only-" + right, right.toString()));
    userFile = Secrets.userFile(scratch, rights);
    cluster = new TestCluster(TestCluster.PATIENT);
    users = cluster.closeLater(new Users(userFile));
    ListenConfig guarded =
        TestCluster.listenOn(0)
            .withHttpPort(0)
            .with(new Security(users, null, new Credentials("member", Secrets.PASSWORD)));
    cluster.addNode(
        new NodeConfig(guarded, TestCluster.ENGINE)
            .joining(new NodeConfig.Joining(cluster.config, null, false)));
    cluster.addRouter(new RouterConfig(guarded, cluster.config, TestCluster.PATIENT));
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  static Stream<Named<InetSocketAddress>> servers() {
    return Stream.of(
        Named.of("node", cluster.nodes.get(0).address()),
        Named.of("router", cluster.routers.get(0).address()));
  }

  @Test
  void theTableHasEveryVerbThatNeedsARight() {
    Set<Verb> open =
        EnumSet.of(
            Verb.VERSION, Verb.READY, Verb.HELP, Verb.QUIT, Verb.SASL, Verb.MN, Verb.UNKNOWN);

    assertThat(EnumSet.complementOf(EnumSet.copyOf(open)))
        .allMatch(
            verb ->
                REQUESTS.values().stream()
                    .flatMap(List::stream)
                    .anyMatch(request -> (request + " ").startsWith(verb.spelling() + " ")));
  }

  @ParameterizedTest
  @MethodSource("servers")
  void everyCommandNeedsItsRightAndNoOtherWillDo(InetSocketAddress server) throws IOException {
    for (Right held : Right.values()) {
      Client client = loggedIn(server, "only-" + held);
      REQUESTS.forEach(
          (needed, requests) ->
              requests.forEach(
                  request ->
                      assertThat(client.ask(request).equals(UNAUTHORIZED))
                          .as("%s with %s", request, held)
                          .isEqualTo(!List.of(needed.split(",", -1)).contains(held.toString()))));
    }
  }

  @ParameterizedTest
  @MethodSource("servers")
  void everyRedisCommandNeedsALoginAndItsRight(InetSocketAddress server) {
    Map<String, String> needs =
        Splitter.on('\n')
            .omitEmptyStrings()
            .withKeyValueSeparator(": ")
            .split(
                """
            kv,read: GET k|MGET k|STRLEN k|GETRANGE k 0 1|SUBSTR k 0 1|GETBIT k 0|BITCOUNT k|BITPOS k 1|BITFIELD_RO k|EXISTS k|TOUCH k|TYPE k|TTL k|PTTL k|EXPIRETIME k|PEXPIRETIME k|WATCH k
            kv: GETDEL k|GETEX k|SET k 1|SETNX k 1|SETEX k 9 1|PSETEX k 9 1|GETSET k 1|MSET k 1|MSETNX k 1|APPEND k 1|SETRANGE k 0 1|INCR k|DECR k|INCRBY k 1|DECRBY k 1|INCRBYFLOAT k 1|SETBIT k 0 0|BITOP NOT k k|BITFIELD k|RENAME k k|RENAMENX k k|EXPIRE k 9|PEXPIRE k 9|EXPIREAT k 9|PEXPIREAT k 9|PERSIST k
            kv,list,set,map,btree,attr,scan,flush,admin,read,cluster: PING|ECHO x|TIME|SELECT 0|HELLO 2|CLIENT ID|COMMAND COUNT|INFO cluster|UNWATCH|MULTI|DISCARD|EXEC
            kv,list,set,map,btree: DEL k|UNLINK k|DELEX k IFEQ v
            map,read: HGET h f|HMGET h f|HGETALL h|HKEYS h|HVALS h|HLEN h|HEXISTS h f|HSTRLEN h f|HRANDFIELD h|HSCAN h 0
            map: HSET h f 1|HMSET h f 1|HSETNX h f 1|HINCRBY h f 1|HINCRBYFLOAT h f 1|HDEL h f
            list,read: LRANGE l 0 1|LINDEX l 0|LPOS l v|LLEN l
            list: LPUSH l v|RPUSH l v|LPUSHX l v|RPUSHX l v|LINSERT l AFTER v w|LSET l 0 v|LPOP l|RPOP l|LREM l 0 v|LTRIM l 1 0
            set,read: SRANDMEMBER s|SMEMBERS s|SCARD s|SISMEMBER s m|SMISMEMBER s m|SSCAN s 0
            set: SADD s m|SREM s m|SPOP s
            btree,read: BOP.GET t 1|BOP.COUNT t 1|BOP.POSITION t 1|BOP.GBP t 0|BOP.PWG t 1|BOP.MGET 1 t 1|BOP.SMGET 1 t 1 2
            btree: BOP.CREATE t|BOP.INSERT t 1 1|BOP.UPSERT t 1 1|BOP.UPDATE t 1 VALUE 1|BOP.INCR t 1 1|BOP.DECR t 1 1|BOP.GET t 1 DELETE|BOP.DELETE t 1
            attr,read: GETATTR t
            attr: SETATTR t READABLE
            scan: SCAN 0|DBSIZE|KEYS none
            flush: FLUSHALL|FLUSHDB
            cluster: VIRGA_WATCH 1 k|VIRGA_UNWATCH 1|VIRGA_EXEC 1 0
            """);
    assertThat(EnumSet.allOf(RespVerb.class))
        .filteredOn(verb -> !Set.of(RespVerb.AUTH, RespVerb.QUIT, RespVerb.UNKNOWN).contains(verb))
        .allMatch(
            verb ->
                needs.values().stream()
                    .anyMatch(
                        commands ->
                            ("|" + commands.replace("|", " |") + " ")
                                .contains("|" + verb.capitals() + " ")));
    RespClient stranger = new RespClient(cluster.client(server));
    assertThat(stranger.call("AUTH", "member", "guess")).startsWith("-WRONGPASS");
    needs
        .values()
        .forEach(
            commands ->
                assertThat(stranger.ask(commands).split("\\|", -1))
                    .allMatch(reply -> reply.startsWith("-NOAUTH")));

    for (Right held : Right.values()) {
      RespClient user = new RespClient(cluster.client(server));
      assertThat(user.call("AUTH", "only-" + held, Secrets.PASSWORD)).isEqualTo("+OK");
      needs.forEach(
          (needed, commands) ->
              assertThat(user.ask(commands).split("\\|", -1))
                  .as("%s with %s", commands, held)
                  .allMatch(
                      reply ->
                          reply.startsWith("-NOPERM")
                              != List.of(needed.split(",", -1)).contains(held.toString())));
    }
  }

  @ParameterizedTest
  @MethodSource("servers")
  void binaryCommandsNeedALoginBySaslPlainAndTheirRights(InetSocketAddress server) {
    Client client = cluster.client(server);
    List<Packet> requests =
        List.of(
            Packet.get(Packet.GET, "absent"),
            Packet.set(Packet.SET, "k", "v"),
            Packet.of(0x1d, Packet.ints(0), "k", ""),
            Packet.get(0x04, "k"),
            Packet.get(0x08, ""),
            Packet.get(Packet.STAT, "reset"));
    Function<String, Packet> logIn = data -> Packet.of(0x21, "", "PLAIN", data).askedOf(client);
    int refused = 0x20;

    assertThat(Packet.get(0x20, "").askedOf(client).value()).isEqualTo("PLAIN");
    assertThat(logIn.apply("\0member\0guess").status()).isEqualTo(refused);
    assertThat(logIn.apply("member").status()).isEqualTo(refused);
    assertThat(Packet.ask(client, requests)).map(Packet::status).hasSize(6).containsOnly(refused);

    assertThat(logIn.apply("\0only-read\0" + Secrets.PASSWORD).status()).isZero();
    assertThat(Packet.ask(client, requests))
        .map(Packet::status)
        .containsExactly(1, refused, refused, refused, refused, refused);
    assertThat(logIn.apply("member\0member\0" + Secrets.PASSWORD).status()).isZero();
    assertThat(Packet.ask(client, requests)).map(Packet::status).containsExactly(1, 0, 0, 0, 0, 0);
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aStrangerCanReadAndChangeNothing(InetSocketAddress server) throws IOException {
    Client member = loggedIn(server, "member");
    member.set("secret:k", "kept");
    Client stranger = cluster.client(server);

    REQUESTS.values().stream()
        .flatMap(List::stream)
        .forEach(request -> assertThat(stranger.ask(request)).as(request).isEqualTo(UNAUTHORIZED));
    assertThat(stranger.ask("delete secret:k noreply|stats prefixes|sasl mech|ready"))
        .isEqualTo(UNAUTHORIZED + "|" + UNAUTHORIZED + "|SASL_MECH SCRAM-SHA-256|READY");
    stranger.send("set secret:k 0 0 2000000");
    assertThat(stranger.line()).isEqualTo(UNAUTHORIZED);
    assertThat(member.get("secret:k")).isEqualTo("kept");
    assertThat(Http.fetch(cluster.routers.get(0).httpAddress(), "/status.json"))
        .contains("\"up\":true")
        .doesNotContain("secret");
  }

  @ParameterizedTest
  @MethodSource("servers")
  void aStrangerCanSendOnlyALittleAndGuessOnlyAFewTimes(InetSocketAddress server) {
    Client sender = cluster.client(server);
    sender.send("set k 0 0 100000");
    assertThat(sender.rest()).isEqualTo(UNAUTHORIZED + "\r\n");

    Client guesser = cluster.client(server);
    for (String user : List.of("member", "no-such-user")) {
      assertThatThrownBy(() -> Secrets.logIn(guesser, user, "guess"))
          .hasMessageEndingWith("wrong user or password");
    }
    guesser.send("sasl auth 0||".repeat(10));
    assertThat(guesser.rest()).endsWith(UNAUTHORIZED + "\r\n");
  }

  @Test
  void aChangeToTheFileAppliesToOpenConnectionsAndABadFileIsIgnored() throws IOException {
    Files.writeString(scratch.resolve("password"), "\uFEFFs3cret pässword\r\n");
    String file = " --users " + userFile + " --password-file " + scratch.resolve("password");
    Admin.run(cluster.config, "user add web --rights kv" + file).ok();
    Client client = cluster.client();
    await("the user can log in")
        .until(
            () -> {
              try (Client attempt = new Client(cluster.routers.get(0).address())) {
                Secrets.logIn(attempt, "web", "s3cret pässword");
                return true;
              } catch (IOException notYet) {
                return false;
              }
            });
    Secrets.logIn(client, "web", "s3cret pässword");
    assertThat(
            Admin.run(
                    cluster.config,
                    "status --user web --password-file " + scratch.resolve("password"))
                .ok())
        .contains("1/1 up");

    Admin.run(cluster.config, "user rights web list" + file).ok();
    await("the right is gone").until(() -> client.ask("get k").equals(UNAUTHORIZED));
    assertThat(Admin.run(cluster.config, "user list --json" + file).output())
        .contains("web")
        .doesNotContain("SCRAM", "s3cret");

    Admin.run(cluster.config, "user remove web --yes" + file).ok();
    assertThat(client.rest()).as("closed by the server").isEmpty();
    String good = Files.readString(userFile);
    Files.writeString(userFile, "damaged");
    Client member = loggedIn(cluster.routers.get(0).address(), "member");
    await("the last good file stays in force")
        .during(Duration.ofMillis(1200))
        .until(
            () -> {
              assertThat(member.set("k", "v")).isEqualTo("STORED");
              return true;
            });
    Files.writeString(userFile, good);
  }

  @Test
  void aRouterWithTheWrongPasswordSaysSo() {
    Router lockedOut =
        cluster.addRouter(
            new RouterConfig(
                TestCluster.listenOn(0)
                    .with(new Security(null, null, new Credentials("member", "wrong"))),
                cluster.config,
                TestCluster.PATIENT));

    assertThat(cluster.client(lockedOut.address()).set("k", "v"))
        .matches("SERVER_ERROR node \\S+ (refused the router's login or certificate|is down)");
  }

  private static Client loggedIn(InetSocketAddress server, String user) throws IOException {
    Client client = cluster.client(server);
    Secrets.logIn(client, user, Secrets.PASSWORD);
    return client;
  }
}
