package dev.virga.system.startup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.system.rig.Client;
import dev.virga.system.rig.Tool;
import dev.virga.system.rig.VirgaProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code bin/virga} as a new user meets it. */
class CommandLineIT {
  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "node -m lots; 'lots' is no size", "node -m 0; -m must be 1 to 32768, not 0",
            "node -m 8 -g 9; must be 0 to 8", "node -I 1g; must be 20k to 128m",
        "node --service s; add -z", "router; Missing required option",
            "router -z host:port --service s; must be HOST:PORT", "dev --nodez 3; Unknown option"
      })
  void aBadFlagGivesOneLineWithTheCause(String arguments, String cause) {
    try (VirgaProcess process = VirgaProcess.start(arguments)) {
      assertThat(process.awaitExit()).isEqualTo(2);
      assertThat(process.errors()).hasLineCount(1).contains(cause);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"node -p", "zookeeper -p", "dev -p 0 --zk-port"})
  void aTakenPortGivesOneLineWithTheFix(String arguments) throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        VirgaProcess process = VirgaProcess.start(arguments + " " + taken.getLocalPort())) {
      assertThat(process.awaitExit()).isEqualTo(1);
      assertThat(process.errors())
          .hasLineCount(1)
          .contains("the port is in use", "pick another with " + arguments.replaceFirst(".* ", ""));
    }
  }

  @Test
  void worksThroughALinkFromAnyDirectoryAndReadsTheEnvironment() throws IOException {
    Path link =
        Files.createSymbolicLink(
            scratch.resolve("a link"), VirgaProcess.CHECKOUT.resolve("bin/virga"));
    Consumer<ProcessBuilder> setUp =
        builder -> {
          builder.directory(scratch.toFile()).command().set(0, link.toString());
          builder
              .environment()
              .putAll(Map.of("VIRGA_MEMORY", "8", "VIRGA_NO_EVICT", "1", "VIRGA_PORT", "1"));
        };
    try (VirgaProcess node = new VirgaProcess(setUp, List.of("node", "-p", "0"));
        Client client = new Client(node.awaitReady())) {
      assertThat(client.stats("settings"))
          .containsEntry("maxbytes", "8388608")
          .containsEntry("evictions", "off");

      client.send("shutdown");

      assertThat(node.awaitExit()).isZero();
      assertThat(node.errors()).isEmpty();
    }
  }

  @Test
  void theReadmesExampleRunsOnDevWhichLeavesNothingBehind() throws IOException {
    String readme = Files.readString(VirgaProcess.CHECKOUT.resolve("README.md"));
    Tool.need("command -v redis-cli");
    String script = readme.replaceFirst("(?s).*?```bash\n(redis-cli.*?)```.*", "$1");
    String printed = readme.replaceFirst("(?s).*?```json\n(.*?)```.*", "$1").replaceAll("\\s", "");
    try (VirgaProcess dev =
        VirgaProcess.start("-Djava.io.tmpdir=" + scratch, "dev -p 0 --zk-port 0")) {
      int port = dev.awaitReady();

      assertThat(Tool.run("bash", "-c", script.replace("11211", Integer.toString(port))).output())
          .isEqualTo("1\n".repeat(4) + printed + "\n");
      assertThat(printed).contains("NOT_FOUND", "\"trimmed\":[[");

      dev.signal("TERM");
      assertThat(dev.awaitExit()).isZero();
      assertThat(dev.errors()).doesNotContain("WARN", "ERROR").containsOnlyOnce("The ring is now");
    }
    assertThat(scratch).isEmptyDirectory();
  }

  @Test
  @Tag("long")
  void aFullNodeStaysWithinItsResidentBoundAsSizesShift() {
    try (VirgaProcess node = VirgaProcess.start("-XX:TieredStopAtLevel=4", "node -p 0 -m 64");
        Client client = new Client(node.awaitReady())) {
      AtomicInteger keys = new AtomicInteger();
      for (int size : List.of(60, 900 << 10, 70 << 10)) {
        String value = "v".repeat(size);
        int batch = Math.max(1, 100_000 / size);
        for (long written = 0; written < (64L << 20) * 5 / 3; written += (long) batch * size) {
          client.sendRaw(
              Stream.generate(
                      () ->
                          "set k"
                              + keys.incrementAndGet()
                              + " 0 0 "
                              + size
                              + "\r\n"
                              + value
                              + "\r\n")
                  .limit(batch)
                  .collect(Collectors.joining()));
          assertThat(client.read(8 * batch)).isEqualTo("STORED\r\n".repeat(batch));
        }
      }

      assertThat(node.peakResidentMegabytes()).isLessThan(64 * 11 / 10 + 200);
    }
  }
}
