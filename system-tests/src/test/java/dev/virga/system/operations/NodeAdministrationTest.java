package dev.virga.system.operations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.virga.engine.store.EngineConfig;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NodeAdministrationTest {
  @TempDir Path scratch;

  private Path dumps;
  private Node node;
  private Client client;

  @BeforeEach
  void start() throws IOException {
    dumps = Files.createDirectory(scratch.resolve("dumps"));
    node =
        Node.start(
            new NodeConfig(TestCluster.listenOn(0), EngineConfig.ofMegabytes(16)).dumpingTo(dumps));
    client = new Client(node.address());
  }

  @AfterEach
  void stop() {
    client.close();
    node.close();
  }

  @Test
  void configChangesWhatItAccepts() {
    List<String> accepted =
        List.of(
            "memlimit 32",
            "sticky_limit 2",
            "maxconns 50",
            "max_btree_size 60000",
            "max_element_bytes 32768",
            "scrub_count 16",
            "max_stats_prefixes 7",
            "verbosity 2",
            "zkfailstop off");
    for (String setting : accepted) {
      assertThat(client.ask("config " + setting + "|config " + setting.replaceFirst(" .*", "")))
          .isEqualTo("END|" + setting + "|END");
    }
    assertThat(client.ask("config max_set_size -1|config max_set_size"))
        .isEqualTo("END|max_set_size 1000000|END");
    assertThat(
            client.ask(
                "bop insert t 1 30000 create 0 -1 -1|"
                    + "v".repeat(30_000)
                    + "|getattr t maxcount"))
        .isEqualTo("CREATED_STORED|ATTR maxcount=60000|END");
    assertThat(client.stats("settings"))
        .containsEntry("maxbytes", "33554432")
        .containsEntry("max_btree_size", "60000")
        .containsEntry("logger", "standard error");
  }

  @Test
  void configRefusesWhatItCannotDo() {
    for (String setting :
        List.of(
            "memlimit 0",
            "memlimit 99999",
            "sticky_limit 17",
            "max_list_size 50000",
            "max_element_bytes 1023",
            "scrub_count 321",
            "hbtimeout 100",
            "zkfailstop maybe")) {
      assertThat(client.ask("config " + setting)).as(setting).isEqualTo("CLIENT_ERROR bad value");
    }
    assertThat(client.ask("config nonsense|config memlimit x|config memlimit 1 2").split("\\|", -1))
        .hasSize(3)
        .containsOnly("CLIENT_ERROR bad command line format");
    assertThat(client.ask("config maxconns 0|config verbosity 3"))
        .isEqualTo(
            "CLIENT_ERROR the value is out of range|SERVER_ERROR cannot change the verbosity over the limit");
  }

  @Test
  void aConnectionOverTheLimitIsToldSoAndTheOthersAreServed() {
    client.ask("config maxconns 1");

    try (Client extra = new Client(node.address())) {
      assertThat(extra.rest()).isEqualTo("SERVER_ERROR too many open connections\r\n");
    }
    assertThat(client.stat("reject_connections")).isEqualTo(1);
  }

  @Test
  void theItemSizeLimitIsExactAndCanBeLarge() {
    assertThat(client.set("k", "v".repeat(1_048_501))).isEqualTo("STORED");
    assertThat(client.set("k", "v".repeat(1_048_502)))
        .isEqualTo("CLIENT_ERROR object too large for cache");
    String large = "0123456789".repeat(2_000_000);
    try (Node roomy = TestCluster.standaloneNode(new EngineConfig(64 << 20, 0, true, 32 << 20));
        Client other = new Client(roomy.address())) {
      assertThat(other.set("k", large)).isEqualTo("STORED");
      assertThat(large.equals(other.get("k"))).isTrue();
    }
  }

  @Test
  void aScrubVisitsEveryItem() {
    assertThat(client.stats("scrub")).containsExactly(Map.entry("scrubber:status", "stopped"));
    Rings.keys(100).forEach(key -> client.set(key, "v"));

    assertThat(client.ask("scrub|scrub stale|scrub all"))
        .isEqualTo("OK|NOT_SUPPORTED|ERROR unknown command");

    await("the scrub ends").until(() -> client.stats("scrub").containsKey("scrubber:last_run"));
    assertThat(client.stats("scrub"))
        .containsEntry("scrubber:visited", "100")
        .containsEntry("scrubber:cleaned", "0")
        .containsEntry("scrubber:run_mode", "scrub");
  }

  @Test
  void aDumpListsTheLiveKeysOfAPrefix() throws IOException {
    client.ask("set a:1 0 0 1|v|sop create a:2 0 0 0|set a:dead 0 -2 1|v|set b:1 0 0 1|v");

    assertThat(client.ask("dump start key a keys.txt")).isEqualTo("OK");

    await("the dump ends").until(() -> "true".equals(client.stats("dump").get("dumper:success")));
    assertThat(Files.readAllLines(dumps.resolve("keys.txt")))
        .hasSize(3)
        .contains("K a:1 0", "S a:2 0")
        .last()
        .asString()
        .startsWith("DUMP SUMMARY: { prefix=a, count=2, elapsed=");
    assertThat(client.ask("dump stop|dump start value f")).isEqualTo("OK|NOT_SUPPORTED");
  }

  @Test
  void noFileIsWrittenOutsideTheDumpDirectory() throws IOException {
    Path outside = Files.createDirectory(scratch.resolve("outside"));
    Files.createSymbolicLink(dumps.resolve("link"), outside);
    Files.createSymbolicLink(dumps.resolve("dangling"), outside.resolve("f"));

    for (String path : List.of("../outside/f", outside + "/f", "link/f", "dangling", "a\0b")) {
      assertThat(client.ask("dump start key " + path)).as(path).startsWith("SERVER_ERROR failed");
      assertThat(client.ask("cmdlog start " + path)).contains("failed to start");
    }
    assertThat(outside).isEmptyDirectory();
  }

  @Test
  void theCommandLogHasLinesWithoutDataAndWithControlBytesEscaped() throws IOException {
    assertThat(client.ask("cmdlog start logs|cmdlog start"))
        .isEqualTo("\tcommand logging started.\n|\tcommand logging already started.\n");
    client.ask("set k\u001b[2J 0 0 6 noreply|secret|cmdlog stop");

    try (Stream<Path> files = Files.list(dumps.resolve("logs"))) {
      assertThat(Files.readString(files.findFirst().orElseThrow()))
          .containsPattern("(?m)^[0-9:]{8}\\.[0-9]{6} 127.0.0.1 set k\\\\x1b\\[2J 0 0 6 noreply$")
          .doesNotContain("secret");
    }
    assertThat(client.ask("cmdlog stats")).contains("stopped", "The number of log files : 1");
  }

  @Test
  void theCommandLogHasRedisCommandsWithoutValuesOrPasswords() throws IOException {
    client.ask("cmdlog start logs");
    try (Client other = new Client(node.address())) {
      RespClient redis = new RespClient(other);
      redis.call("AUTH", "ann", "secret");
      redis.call("set", "k", "secret", "EX", "10");
      redis.call("MSET", "a", "secret", "b", "secret");
      redis.call("MULTI");
      redis.call("EXPIRE", "k", "5");
      redis.call("EXEC");
    }
    client.ask("cmdlog stop");

    try (Stream<Path> files = Files.list(dumps.resolve("logs"))) {
      assertThat(Files.readAllLines(files.findFirst().orElseThrow()))
          .map(line -> line.split(" ", 3)[2])
          .containsExactly(
              "version", "AUTH", "SET k", "MSET a b", "MULTI", "EXEC", "EXPIRE k 5", "cmdlog stop");
    }
  }

  @Test
  void longQueriesAreThoseThatVisitManyElements() {
    IntStream.range(0, 30).forEach(i -> client.ask("bop insert t " + i + " 1 create 0 0 0|v"));

    client.ask(
        "lqdetect start 20|bop get t 0..99|bop get t 0..99 25 2|bop count t 0..99|bop count t 0..99 0 EQ 0x01|lqdetect stop|bop get t 0..99");

    assertThat(client.ask("lqdetect show"))
        .containsPattern("bop get : 1\n\\S+ 127.0.0.1 <30> bop get t 0..99\nbop count : 1\n")
        .startsWith("sop get : 0\n");
    assertThat(client.ask("lqdetect stats")).contains("commands : 2", "threshold : 20");
  }

  @Test
  void theSmallCommandsAnswer() {
    client.set("k", "v");

    assertThat(client.ask("ready|verbosity 1|zkensemble get|stats sizes|stats topkeys"))
        .isEqualTo("READY|OK|ERROR not using ZooKeeper|END|NOT_SUPPORTED");
    assertThat(client.ask("help btree")).startsWith("\tbop create").endsWith("\n");
    assertThat(client.stats("zookeeper"))
        .containsEntry("zk_connected", "false")
        .containsEntry("zk_failstop", "on");
    assertThat(client.stats("items")).containsEntry("items:0:number", "1");
    assertThat(client.stats("slabs")).containsEntry("memory_limit", "16777216");
    assertThat(client.ask("stats cachedump 0 0"))
        .matches("ITEM k \\[acctime=0, exptime=0]\\|END \\[curtime=[0-9]+]");
  }

  @Test
  void shutdownServesOpenConnectionsUntilItsTimeIsUp() {
    assertThat(client.ask("shutdown 601|shutdown soon|shutdown 600"))
        .isEqualTo("CLIENT_ERROR invalid arguments|CLIENT_ERROR bad command line format|OK");
    assertThat(client.set("k", "v")).isEqualTo("STORED");
    assertThat(node.stopped()).isNotDone();

    client.send("shutdown 0");

    assertThat(client.rest()).isEqualTo("OK\r\n");
    assertThat(Timeouts.join(node.stopped())).isTrue();
  }
}
