package dev.virga.system.memcached;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.node.Node;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.FaultProxy;
import dev.virga.system.rig.Packet;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Timeouts;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The meta and binary protocols while there are several routers, and nodes change or fail. */
class ClusterTest {
  private static final int KEYS = 300;

  @AutoClose private final TestCluster cluster = new TestCluster(TestCluster.PATIENT);

  @Test
  void exactlyOneClientWinsEachTokenAcrossRouters() {
    cluster.addNode();
    cluster.addNode();
    cluster.addRouter(TestCluster.PATIENT);
    cluster.addRouter(TestCluster.PATIENT);
    cluster.awaitRing(2);
    Client writer = cluster.client();

    assertThat(winnersOf("mg k# k N30")).hasSize(KEYS).doesNotHaveDuplicates();
    writer.ask(forEachKey("ms k# 1 T100|v"));
    assertThat(winnersOf("mg k# k R50")).isEmpty();
    assertThat(winnersOf("mg k# k R500")).hasSize(KEYS).doesNotHaveDuplicates();
    writer.ask(forEachKey("md k# I"));
    assertThat(winnersOf("mg k# k")).hasSize(KEYS).doesNotHaveDuplicates();
  }

  @Test
  void itemsStayStaleAndTheirTokensTakenWhenTheyMove() {
    Node first = cluster.addNode();
    cluster.addRouter(TestCluster.PATIENT);
    Client client = cluster.client();
    client.ask(forEachKey("ms stale# 1|v|md stale# I|ms won# 1|v|md won# I|mg won#|ms fresh# 1|v"));

    cluster.addNode();
    cluster.awaitRing(2);
    assertThat(Client.ask(first.address().getPort(), "drain")).isEqualTo("OK");
    cluster.awaitRing(1);

    assertThat(client.ask(forEachKey("mg stale#|mg won#|mg fresh#")))
        .isEqualTo(forEachKey("HD X W|HD Z X|HD"));
  }

  @Test
  void aNodeThatDoesNotAnswerHasMissesForReadsAndErrorsForWrites() {
    FaultProxy node = cluster.addNodeBehindProxy();
    cluster.addRouter(Duration.ofMillis(300));
    Client text = cluster.client();
    Client binary = cluster.client();
    node.stall();

    assertThat(text.ask("mg k v k O1|mg k q|mg k N30|ms k 1 q|v|mn"))
        .matches("EN kk O1(\\|SERVER_ERROR node \\S+ [a-z ]+){2}\\|MN");
    List<Packet> requests =
        List.of(
            Packet.get(Packet.GETKQ, "k"),
            Packet.get(Packet.GETK, "k"),
            Packet.set(Packet.SETQ, "k", "v"));
    assertThat(Packet.ask(binary, requests))
        .map(reply -> reply.status() + " " + reply.key() + reply.value().replaceAll(" .*", ""))
        .containsExactly("1 k", "134 node");
  }

  @Test
  void aNodeOfAnEarlierReleaseIsSentNoneOfThem() {
    FaultProxy node = cluster.addNodeBehindProxy(request -> request.replace("+memcached", ""));
    cluster.addRouter(TestCluster.PATIENT);
    Client text = cluster.client();
    Client binary = cluster.client();

    String sent =
        node.record(
            () -> {
              assertThat(text.ask("ms meta 9|flush_all|mg meta|set k 0 0 1|v"))
                  .matches("SERVER_ERROR node \\S+ must be upgraded[a-z ]+\\|EN\\|STORED");
              assertThat(Packet.set(Packet.SET, "binary", "v").askedOf(binary).value())
                  .contains("must be upgraded");
            });

    assertThat(sent).contains("set k").doesNotContain("meta", "binary");
  }

  @Test
  void aDumpThatCannotBeWholeSaysSoAndHangsUp() {
    FaultProxy node = cluster.addNodeBehindProxy();
    cluster.addRouter(TestCluster.PATIENT);
    Client client = cluster.client();
    client.set("k", "v");
    node.stall();
    client.send("lru_crawler metadump all");
    node.cut();

    assertThat(client.rest()).matches("SERVER_ERROR node \\S+ is unreachable\r\n");
  }

  @Test
  void soDoesOneThatIsOvertakenByAJoin() {
    cluster.addNode();
    cluster.addRouter(TestCluster.PATIENT);
    Client client = cluster.client();
    // Far more than the sockets hold, so the dump waits for its reader.
    String key = "%".repeat(5000) + "#";
    for (int i = 0; i < 10; i++) {
      client.ask(forEachKey("set " + key + "." + i + " 0 0 1|v"));
    }
    client.send("lru_crawler metadump all");
    assertThat(client.read(4)).isEqualTo("key=");

    cluster.addNode();
    cluster.awaitRing(2);

    assertThat(client.rest()).endsWith("so the dump would miss keys; try again\r\n");
  }

  /** The keys of the replies with a W, as six clients ask at once. */
  private List<String> winnersOf(String request) {
    List<CompletableFuture<String>> replies =
        IntStream.range(0, 6)
            .mapToObj(i -> cluster.client(cluster.routers.get(i % 2).address()))
            .map(
                client ->
                    CompletableFuture.supplyAsync(
                        () -> client.ask(forEachKey(request)), task -> new Thread(task).start()))
            .toList();
    return replies.stream()
        .flatMap(reply -> Timeouts.join(reply).replace('|', '\n').lines())
        .filter(line -> line.endsWith(" W"))
        .toList();
  }

  private static String forEachKey(String text) {
    return IntStream.range(0, KEYS)
        .mapToObj(i -> text.replace("#", Integer.toString(i)))
        .collect(Collectors.joining("|"));
  }
}
