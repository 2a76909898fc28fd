package dev.virga.admin.command;

import com.google.common.base.Splitter;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.admin.output.Table;
import dev.virga.engine.api.ScanPage;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "prefixes",
    description = "Shows the items and memory of each prefix, largest first.",
    footer = "%nExample:%n  virga admin prefixes --limit 10")
public final class PrefixesCommand extends ClusterCommand {
  /** They are added up in memory. */
  private static final int MAX_PREFIXES = 1_000_000;

  private record Prefix(String prefix, long items, long bytes) {
    Prefix plus(Prefix other) {
      return new Prefix(prefix, items + other.items, bytes + other.bytes);
    }
  }

  @Option(names = "--limit", paramLabel = "N", description = "How many to show (default: 100).")
  int limit = 100;

  @Mixin NodeChoice nodes = new NodeChoice();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    Map<String, Prefix> sums = new ConcurrentHashMap<>();
    List<Answer<Boolean>> answers =
        cluster.visit(
            nodes.among(cluster),
            node -> {
              node.scan(cursor -> "scan prefix " + cursor + " count 1000", page -> add(page, sums));
              if (sums.size() > MAX_PREFIXES) {
                throw new IOException("stopped at a million prefixes; the figures are incomplete");
              }
              return true;
            });
    List<Prefix> largest =
        sums.values().stream()
            .sorted(
                Comparator.comparingLong(Prefix::bytes).reversed().thenComparing(Prefix::prefix))
            .limit(limit)
            .toList();
    Table table = new Table("PREFIX", ">ITEMS", ">MEMORY");
    largest.forEach(
        prefix ->
            table.add(
                prefix.prefix(), Formats.count(prefix.items()), Formats.bytes(prefix.bytes())));
    if (sums.size() > largest.size()) {
      table.add("(" + Formats.count(sums.size() - largest.size()) + " more)");
    }
    screen.show(Map.of("prefixes", largest), () -> screen.print(table));
    return screen.reportFailures(answers);
  }

  private static boolean add(ScanPage<String> page, Map<String, Prefix> sums) {
    for (String line : page.entries()) {
      List<String> words = Splitter.on(' ').splitToList(line);
      sums.merge(
          words.get(0),
          new Prefix(words.get(0), Long.parseLong(words.get(1)), Long.parseLong(words.get(2))),
          Prefix::plus);
    }
    return sums.size() <= MAX_PREFIXES;
  }
}
