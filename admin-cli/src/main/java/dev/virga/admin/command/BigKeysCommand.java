package dev.virga.admin.command;

import com.google.common.base.Splitter;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.admin.output.Table;
import dev.virga.engine.api.ScanPage;
import dev.virga.protocol.io.Printable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "bigkeys",
    description = "Finds the items that take the most memory, by scanning all.",
    footer = "%nExample:%n  virga admin bigkeys --limit 5")
public final class BigKeysCommand extends ClusterCommand {
  private static final int MAX_LIMIT = 1000;

  private record BigKey(String key, String type, long bytes, String node) {}

  @Option(names = "--limit", paramLabel = "N", description = "How many to show (default: 20).")
  int limit = 20;

  @Mixin NodeChoice nodes = new NodeChoice();

  private final List<BigKey> largest = new ArrayList<>();
  private final Map<String, Double> scanned = new HashMap<>();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    if (limit < 1 || limit > MAX_LIMIT) {
      throw new IllegalArgumentException("--limit must be 1 to " + MAX_LIMIT);
    }
    List<String> chosen = nodes.among(cluster);
    List<Answer<Boolean>> answers =
        cluster.visit(
            chosen,
            node -> {
              node.scan(
                  cursor -> "largest " + cursor + " " + limit,
                  page -> {
                    screen.progress(add(node.node(), page) / chosen.size(), "scanning");
                    return true;
                  });
              return true;
            });
    screen.endProgress();
    Table table = new Table(">MEMORY", "TYPE", "NODE", "KEY");
    largest.forEach(
        item -> table.add(Formats.bytes(item.bytes()), item.type(), item.node(), item.key()));
    screen.show(Map.of("keys", largest), () -> screen.print(table));
    return screen.reportFailures(answers);
  }

  /** Returns how many nodes' worth has been scanned. */
  private synchronized double add(String node, ScanPage<String> page) {
    for (String line : page.entries()) {
      List<String> words = Splitter.on(' ').splitToList(line);
      largest.add(
          new BigKey(
              Printable.text(Printable.parse(words.get(0))),
              Formats.typeName(words.get(1)),
              Long.parseLong(words.get(2)),
              node));
    }
    largest.sort(Comparator.comparingLong(BigKey::bytes).reversed());
    largest.subList(Math.min(limit, largest.size()), largest.size()).clear();
    scanned.put(
        node,
        page.nextCursor() == 0 ? 1 : (double) page.nextCursor() / (1 << ScanPage.CURSOR_BITS));
    return scanned.values().stream().mapToDouble(Double::doubleValue).sum();
  }
}
