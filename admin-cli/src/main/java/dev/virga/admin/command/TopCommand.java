package dev.virga.admin.command;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.AdminException;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.admin.output.Table;
import dev.virga.cluster.ClusterException;
import dev.virga.protocol.text.reply.StatLines;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import org.jline.utils.InfoCmp.Capability;
import org.jline.utils.NonBlockingReader;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "top",
    description = "Shows the nodes' load, live. Press q to leave.",
    footer = "%nExamples:%n  virga admin top%n  virga admin top -n 3 > load.txt")
public final class TopCommand extends ClusterCommand {
  private static final int CONTROL_C = 3;

  @Option(
      names = "--interval",
      paramLabel = "TIME",
      description = "Time between updates (default: 1s).")
  Duration interval = Duration.ofSeconds(1);

  @Option(
      names = {"-n", "--iterations"},
      paramLabel = "N",
      description =
          "Print this many updates one after another, and leave (default without a terminal: 1).")
  int iterations;

  private Map<String, StatLines> previous = Map.of();
  private long previousAtNanos;

  @Override
  boolean run(Cluster cluster, Screen screen) {
    if (interval.toMillis() < 100 || screen.json) {
      throw new IllegalArgumentException(
          screen.json
              ? "top is for people; use 'status --json'"
              : "--interval must be at least 100ms");
    }
    if (iterations > 0 || Screen.console() == null) {
      frame(cluster, false);
      for (int i = 0; i < Math.max(1, iterations); i++) {
        Uninterruptibles.sleepUninterruptibly(interval);
        frame(cluster, false).forEach(screen.out::println);
      }
      return true;
    }
    try (Terminal terminal = TerminalBuilder.builder().system(true).build()) {
      runLive(cluster, terminal);
      return true;
    } catch (IOException e) {
      throw new AdminException("cannot use the terminal: " + e.getMessage());
    }
  }

  private void runLive(Cluster cluster, Terminal terminal) throws IOException {
    AtomicBoolean interrupted = new AtomicBoolean();
    terminal.handle(Terminal.Signal.INT, signal -> interrupted.set(true));
    terminal.enterRawMode();
    terminal.puts(Capability.enter_ca_mode);
    terminal.puts(Capability.cursor_invisible);
    try {
      for (int key = 0;
          key != 'q' && key != CONTROL_C && key != NonBlockingReader.EOF && !interrupted.get();
          key = terminal.reader().read(interval.toMillis())) {
        List<String> lines = frame(cluster, System.getenv("NO_COLOR") == null);
        terminal.puts(Capability.clear_screen);
        lines.stream()
            .limit(Math.max(10, terminal.getSize().getRows() - 1))
            .forEach(line -> terminal.writer().println(line));
        terminal.flush();
      }
    } finally {
      terminal.puts(Capability.cursor_normal);
      terminal.puts(Capability.exit_ca_mode);
      terminal.flush();
    }
  }

  private List<String> frame(Cluster cluster, boolean coloured) {
    String note = "";
    try {
      cluster.refresh();
    } catch (ClusterException e) {
      note = "  (ZooKeeper is out of reach)";
    }
    Status status = Status.of(cluster);
    long now = System.nanoTime();
    double seconds = (now - previousAtNanos) / 1e9;
    Table table =
        new Table(
            "NODE",
            "STATE",
            ">REQ/S",
            ">HITS",
            ">EVICT/S",
            ">OUT/S",
            ">CONNS",
            ">ITEMS",
            ">MEMORY");
    long requests = 0;
    for (Status.NodeStatus node : status.nodes()) {
      StatLines before = previous.getOrDefault(node.address(), node.stats());
      ToLongFunction<String> rate =
          name ->
              Math.round(Math.max(0, node.stats().number(name) - before.number(name)) / seconds);
      requests += rate.applyAsLong("requests");
      table.add(
          node.address(),
          Status.styled(node.state()),
          Formats.count(rate.applyAsLong("requests")),
          Formats.percent(
              Formats.share(
                  rate.applyAsLong("read_hits"),
                  rate.applyAsLong("read_hits") + rate.applyAsLong("read_misses"))),
          Formats.count(rate.applyAsLong("evictions")),
          Formats.bytes(rate.applyAsLong("bytes_written")),
          node.stats().number("curr_connections"),
          Formats.count(node.items()),
          Formats.percent(Formats.share(node.usedBytes(), node.limitBytes())));
    }
    previous =
        status.nodes().stream()
            .filter(node -> node.error() == null)
            .collect(Collectors.toMap(Status.NodeStatus::address, Status.NodeStatus::stats));
    previousAtNanos = now;
    Status.Totals totals = status.totals();
    List<String> lines =
        new ArrayList<>(
            List.of(
                "%s: %d/%d nodes up, %s requests/s, %s, %s of %s%s"
                    .formatted(
                        cluster.service,
                        totals.nodesUp(),
                        totals.nodes(),
                        Formats.count(requests),
                        Formats.plural(totals.items(), "item"),
                        Formats.bytes(totals.usedBytes()),
                        Formats.bytes(totals.limitBytes()),
                        note),
                ""));
    lines.addAll(table.lines(coloured));
    return lines;
  }
}
