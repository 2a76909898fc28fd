package dev.virga.system.serving;

import static org.awaitility.Awaitility.await;

import dev.virga.node.NodeConfig;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.RespClient;
import dev.virga.system.rig.TestCluster;
import dev.virga.transport.ListenConfig;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Clients that share a thread, and a router's link. */
class SharedTurnsTest {
  private static TestCluster cluster;

  @BeforeAll
  static void start() {
    cluster = new TestCluster(TestCluster.PATIENT);
    ListenConfig oneThread = new ListenConfig(ListenConfig.loopback(0).address(), 100, 1);
    cluster.addNode(
        new NodeConfig(oneThread, TestCluster.ENGINE)
            .joining(new NodeConfig.Joining(cluster.config, null, false)));
    cluster.addRouter(new RouterConfig(oneThread, cluster.config, TestCluster.PATIENT));
    cluster.awaitRing(1);
    cluster
        .client()
        .ask(
            IntStream.range(0, 30_000)
                .mapToObj(i -> "bop insert tree " + i + " 0x01 1 create 0 0 -1 noreply|v")
                .collect(Collectors.joining("|")));
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  static Stream<Arguments> pipelines() {
    Map<String, String> costly =
        Map.of(
            "prepend", "prepend large 0 0 1 noreply\r\nv\r\n",
            "bop count", "bop count tree 0..99999 0 EQ 0x02\r\n",
            "bop delete", "bop delete tree 0..99999 0 EQ 0x02 noreply\r\n",
            "bop smget", "bop smget 4 1 0..99999 0 EQ 0x02 1\r\ntree\r\n",
            "BITCOUNT", RespClient.encode(List.of("BITCOUNT", "large")));
    return Stream.of(
            Named.of("node", cluster.nodes.get(0).address()),
            Named.of("router", cluster.routers.get(0).address()))
        .flatMap(
            server ->
                costly.keySet().stream()
                    .sorted()
                    .map(name -> Arguments.of(server, Named.of(name, costly.get(name)))));
  }

  /** The pipeline arrives in one read, and counts its own progress for the other client to see. */
  @ParameterizedTest
  @MethodSource("pipelines")
  void anotherClientIsServedInTheMiddleOfACostlyPipeline(InetSocketAddress server, String request) {
    int requests = 150;
    String count =
        request.startsWith("*")
            ? RespClient.encode(List.of("INCR", "done"))
            : "incr done 1 noreply\r\n";
    try (Client greedy = new Client(server);
        Client other = new Client(server)) {
      other.set("done", "0");
      greedy.sendRaw(count.repeat(2000)); // A router's window for it is then at its widest.
      await("it has warmed up").until(() -> other.get("done").equals("2000"));

      await("the other client sees a pipeline half done")
          .until(
              () -> {
                other.set("large", "v".repeat(900_000));
                other.set("done", "0");
                greedy.sendRaw((request + count).repeat(requests));
                int firstSeen = 0;
                for (int done = 0; done < requests; firstSeen = firstSeen == 0 ? done : firstSeen) {
                  done = Integer.parseInt(other.get("done"));
                }
                return firstSeen < requests;
              });
    }
  }
}
