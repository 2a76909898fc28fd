package dev.virga.system.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.dist.Serving;
import dev.virga.node.Node;
import dev.virga.node.NodeConfig;
import dev.virga.router.Router;
import dev.virga.router.RouterConfig;
import dev.virga.system.rig.FaultProxy;
import dev.virga.system.rig.Http;
import dev.virga.system.rig.Rings;
import dev.virga.system.rig.TestCluster;
import dev.virga.system.rig.Tool;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HttpTest {
  private static final String HOSTILE_KEY = "<img/src=x/onerror=document.title='owned'>";

  @TempDir Path scratch;

  private final TestCluster cluster = new TestCluster(TestCluster.PATIENT);
  private Router router;
  private Node node;

  @BeforeEach
  void start() {
    router =
        cluster.addRouter(
            new RouterConfig(
                TestCluster.listenOn(0).withHttpPort(0), cluster.config, TestCluster.PATIENT));
    assertThat(
            Http.fetch(router.httpAddress(), "/healthz")
                + Http.fetch(router.httpAddress(), "/readyz"))
        .isEqualTo("200 ok\n503 not ready\n");
    node =
        cluster.addNode(
            new NodeConfig(TestCluster.listenOn(0).withHttpPort(0), TestCluster.ENGINE)
                .joining(new NodeConfig.Joining(cluster.config, null, false)));
    cluster.awaitRing(1);
    cluster
        .client()
        .ask(
            "set "
                + HOSTILE_KEY
                + " 0 0 1|v|set posts:1 0 0 1|v|get posts:1 absent|incr posts:1 1|"
                + HOSTILE_KEY
                + ("|get " + HOSTILE_KEY).repeat(200));
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void metricsCountRequestsAndTakeNoTextFromClients() {
    String ofNode = Http.fetch(node.httpAddress(), "/metrics");
    String ofRouter = Http.fetch(router.httpAddress(), "/metrics");

    assertThat(List.of(ofNode, ofRouter))
        .allSatisfy(
            metrics -> {
              assertThat(metrics.substring(4).lines().filter(line -> !line.startsWith("#")))
                  .allMatch(line -> line.startsWith("virga_"));
              assertThat(metrics)
                  .contains(
                      "virga_requests_total{command=\"set\"} 2.0",
                      "virga_errors_total{command=\"incr\"} 1.0",
                      "virga_request_duration_seconds_count{command=\"set\"} 2",
                      "virga_zookeeper_connected 1.0",
                      "virga_ring_nodes 1.0",
                      "virga_jvm_memory_used_bytes")
                  .doesNotContain("onerror", "posts");
            });
    assertThat(ofNode)
        .contains(
            "virga_hits_total 201.0",
            "virga_misses_total 1.0",
            "virga_items 2.0",
            "virga_evictions_total 0.0");
    assertThat(ofRouter)
        .contains(
            "virga_fanout_width_count 1",
            "virga_degraded_replies_total 0.0",
            "virga_node_timeouts_total 0.0",
            "virga_ring_changes_total 1.0");
    assertThat(
            Http.fetch(node.httpAddress(), "/readyz") + Http.fetch(router.httpAddress(), "/readyz"))
        .isEqualTo("200 ready\n".repeat(2));
    assertThat(Http.fetch(node.httpAddress(), "/../etc/passwd")).startsWith("404");
  }

  @Test
  void theStatusPageShowsTheClusterAndKeepsKeysAsText() {
    Tool.need("command -v chromium");
    FaultProxy dead = cluster.addNodeBehindProxy();
    cluster.awaitRing(2);
    String key =
        Stream.iterate(HOSTILE_KEY, shorter -> shorter + "x")
            .filter(
                candidate ->
                    !Rings.ownerOf(cluster.state().ring(), candidate).equals(dead.address()))
            .findFirst()
            .orElseThrow();
    cluster.client().get(Collections.nCopies(200, key));
    dead.cut();
    List<String> command =
        new ArrayList<>(
            List.of(
                "chromium",
                "--headless",
                "--disable-gpu",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--user-data-dir=" + scratch,
                "--virtual-time-budget=3000",
                "--dump-dom",
                "http://" + Serving.name(router.httpAddress()) + "/"));
    if (System.getProperty("user.name").equals("root")) {
      command.add(1, "--no-sandbox");
    }

    String page = Tool.run(command.toArray(String[]::new)).output();

    assertThat(page)
        .contains(
            "<title>Virga: test</title>",
            "No answer from 1 of 2 nodes",
            "<td>" + Serving.name(node.address()) + "</td>",
            "<polyline",
            "<path d=",
            "&lt;img/src=x/onerror")
        .doesNotContain("<img");
  }

  @Test
  void theNamesOfTheFirstReleaseAreStillServed() {
    for (InetSocketAddress server : List.of(node.httpAddress(), router.httpAddress())) {
      assertThat(Http.fetch(server, "/metrics"))
          .containsPattern("\nvirga_system_cpu_count [1-9]")
          .containsPattern("\nvirga_process_cpu_time_ns_total [1-9][0-9]{6,}\n")
          .contains("\nvirga_process_cpu_seconds_total ");
    }
  }
}
