package dev.virga.dist;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

/** Flags and variables, as operators and platforms write them. */
class OptionsTest {
  @ParameterizedTest
  @CsvSource({
    "node, --memory, 512, 512",
    "node, --memory, 8g, 8192",
    "node, --memory, 1.5 GiB, 1536",
    "dev, --memory, 512MB, 512",
    "dev, --sticky-memory, 2048k, 2",
    "node, --max-item-size, 65536, 65536",
    "node, --max-item-size, 65536b, 65536",
    "node, --max-item-size, 2Mi, 2097152",
    "node, --handover-rate, 0, 0",
    "node, --handover-rate, 1GB/s, 1024",
    "node, --drain-timeout, 1m30s, PT1M30S",
    "node, --drain-timeout, 1h, PT1H",
    "node, --drain-timeout, 0, PT0S",
    "node, --zk-timeout, 10 Seconds, PT10S",
    "router -z a --service s, --node-timeout, 1.5s, PT1.5S",
    "router -z a --service s, --stop-delay, 700ms, PT0.7S",
    "bench, --value-bytes, 4k, 4096",
    "bench, --duration, 2min, PT2M"
  })
  void sizesAndDurationsTakeUnits(String command, String flag, String text, String meaning) {
    String variable = "VIRGA_" + flag.substring(2).replace('-', '_').toUpperCase(Locale.ROOT);

    assertThat(parsed(Map.of(), flag, command, flag + "=" + text)).hasToString(meaning);
    assertThat(parsed(Map.of(variable, text + "\r"), flag, command)).hasToString(meaning);
  }

  @ParameterizedTest
  @CsvSource({
    "node, VIRGA_PORT, tcp://10.0.0.5:11211, --port, 11211",
    "zookeeper, VIRGA_PORT, udp://10.0.0.5:53, --port, 2181",
    "router -z a --service s, VIRGA_HTTP_PORT, tcp://[fd00::5]:80, --http-port, null",
    "dev, VIRGA_ZK_PORT, tcp://10.0.0.5:2181, --zk-port, 2181",
    "node, VIRGA_TLS_NODE_NAME, /web/virga-tls-node, --tls-node-name, null",
    "node, VIRGA_NO_EVICT, Yes, --no-evict, true",
    "node, VIRGA_NO_EVICT, off, --no-evict, false",
    "node -p 7, VIRGA_PORT, junk, --port, 7"
  })
  void whatPlatformsSetStopsNothing(
      String command, String variable, String text, String flag, String meaning) {
    assertThat(String.valueOf(parsed(Map.of(variable, text), flag, command))).isEqualTo(meaning);
  }

  @ParameterizedTest
  @CsvSource({
    "node, VIRGA_PORT, junk, is not an int",
    "node, VIRGA_PORT, 70000, must be 0 to 65535",
    "node, VIRGA_MEMORY, 8x, 'write it as 512m, 8g'",
    "node, VIRGA_MEMORY, 64g, the most is 32g",
    "node, VIRGA_MEMORY, 999999999999t, too large",
    "node, VIRGA_STICKY_MEMORY, 1g, must be 0 to 64",
    "node, VIRGA_MAX_ITEM_SIZE, 1g, must be 20k to 128m",
    "node, VIRGA_HANDOVER_RATE, 512k, the least is 1m",
    "node, VIRGA_DRAIN_TIMEOUT, 20, write it with a unit",
    "node, VIRGA_FENCE, maybe, is not a boolean",
    "node, VIRGA_SERVICE, feeds, add -z",
    "node, VIRGA_USERS, /no/such/file, no such file",
    "node --service s, VIRGA_ZOOKEEPER, a:b, must be HOST:PORT",
    "router -z a, VIRGA_SERVICE, a/b, 1 to 128 letters",
    "router -z a --service s, VIRGA_ZK_TIMEOUT, 5ms, must be 1s to 2000s",
    "router -z a --service s, VIRGA_NODE_TIMEOUT, 1h, must be 10ms to 600s",
    "router -z a --service s, VIRGA_ZK_AUTH_FILE, /no/such/file, no such file",
    "router -z a --service s, VIRGA_ZK_TLS_CA, /no/such/file, no such file",
    "dev, VIRGA_NODES, 99, must be 1 to 32",
    "zookeeper --id 1, VIRGA_ENSEMBLE, a:2181, HOST:PORT:PORT",
    "zookeeper, VIRGA_ZK_TLS_MODE, prefer, needs --zk-tls-cert",
    "admin status, VIRGA_TIMEOUT, 0s, must be 1ms",
    "admin status, VIRGA_ZOOKEEPER, a:b, must be HOST:PORT",
    "bench, VIRGA_VALUE_BYTES, 1t, must be from 1"
  })
  void aBadVariableIsNamed(String command, String variable, String text, String cause) {
    assertThat(errorOf(command, Map.of(variable, text, "VIRGA_THREADS", "2")))
        .hasLineCount(1)
        .contains(cause, "(set by " + variable + "=" + text + ")");
  }

  @ParameterizedTest
  @CsvSource({"node -m 0, VIRGA_MEMORY", "admin -z a:b status, VIRGA_ZOOKEEPER"})
  void aVariableIsNotBlamedForAFlag(String command, String variable) {
    assertThat(errorOf(command, Map.of(variable, "8"))).contains("must be").doesNotContain("VIRGA");
  }

  private static Object parsed(
      Map<String, String> variables, String flag, String command, String... more) {
    List<String> words = new ArrayList<>(Splitter.on(' ').splitToList(command));
    words.addAll(List.of(more));
    CommandLine line = Virga.commandLine(words.get(0), variables);
    return line.parseArgs(words.toArray(String[]::new))
        .subcommand()
        .commandSpec()
        .findOption(flag)
        .getValue();
  }

  private static String errorOf(String command, Map<String, String> variables) {
    String[] words = command.split(" ");
    StringWriter errors = new StringWriter();
    assertThat(
            Virga.commandLine(words[0], variables).setErr(new PrintWriter(errors)).execute(words))
        .isPositive();
    return errors.toString();
  }
}
