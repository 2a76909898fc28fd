package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.admin.output.Table;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.StatLines;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "hotkeys",
    description =
        "Shows the keys most asked for in the last 30 to 60 seconds, estimated from a sample.",
    footer = "%nExample:%n  virga admin hotkeys --limit 5")
public final class HotKeysCommand extends ClusterCommand {
  private record HotKey(String key, long requests, String node) {}

  @Option(names = "--limit", paramLabel = "N", description = "How many to show (default: 20).")
  int limit = 20;

  @Mixin NodeChoice nodes = new NodeChoice();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    List<Answer<StatLines>> answers =
        cluster.visit(nodes.among(cluster), node -> node.stats("hotkeys"));
    List<HotKey> hottest =
        Answer.successes(answers)
            .flatMap(
                answer ->
                    answer.get().asMap().keySet().stream()
                        .map(
                            key ->
                                new HotKey(
                                    Printable.text(Printable.parse(key)),
                                    answer.get().number(key),
                                    answer.node())))
            .sorted(Comparator.comparingLong(HotKey::requests).reversed())
            .limit(limit)
            .toList();
    Table table = new Table(">REQUESTS", "NODE", "KEY");
    hottest.forEach(hot -> table.add(Formats.count(hot.requests()), hot.node(), hot.key()));
    screen.show(Map.of("keys", hottest), () -> screen.print(table));
    return screen.reportFailures(answers);
  }
}
