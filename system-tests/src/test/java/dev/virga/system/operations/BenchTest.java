package dev.virga.system.operations;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.virga.dist.Serving;
import dev.virga.dist.Virga;
import dev.virga.node.Node;
import dev.virga.system.rig.Client;
import dev.virga.system.rig.Ports;
import dev.virga.system.rig.TestCluster;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BenchTest {
  private static final String BRIEF =
      " --keys 20 --elements 30 --duration 300ms --warm-up 1ms --json --server ";

  private final StringWriter output = new StringWriter();

  @ParameterizedTest
  @ValueSource(strings = {"kv --depth 8", "timeline --rate 500", "leaderboard"})
  void everyReplyOfAClusterIsRight(String workload) throws IOException {
    try (TestCluster cluster = TestCluster.of(2)) {
      assertThat(bench(workload + BRIEF + Serving.name(cluster.routers.get(0).address())))
          .as("%s", output)
          .isZero();
    }

    JsonNode report = new ObjectMapper().readTree(output.toString());
    assertThat(report.get("requests").asLong()).isPositive();
    assertThat(report.get("misses").asLong()).isZero();
    assertThat(report.at("/latencyMicros/p99").asLong()).isPositive();
  }

  @Test
  void aWrongValueFailsTheRun() {
    try (Node node = TestCluster.standaloneNode(TestCluster.ENGINE)) {
      Client.ask(node.address().getPort(), "set virga-bench:row0 0 0 5|wrong");

      assertThat(
              bench("kv --no-fill --writes 0" + BRIEF + Serving.name(node.address()) + " --keys 1"))
          .isEqualTo(1);
      assertThat(output.toString()).contains("get virga-bench:row0");
    }
  }

  @Test
  void badUseAndAnAbsentServerGetOneLine() {
    assertThat(bench("kv --depth 0")).isEqualTo(2);
    assertThat(bench("kv" + BRIEF + Ports.address(Ports.free()))).isEqualTo(1);
    assertThat(output.toString()).hasLineCount(2).contains("--depth must be", "refused");
  }

  private int bench(String arguments) {
    return Virga.commandLine("bench", Map.of())
        .setOut(new PrintWriter(output))
        .setErr(new PrintWriter(output))
        .execute(("bench " + arguments).split(" ", -1));
  }
}
