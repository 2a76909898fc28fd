package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.output.NodeColumns;
import dev.virga.admin.output.Screen;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "stats",
    description = "Shows the nodes' statistics side by side.",
    footer = "%nExamples:%n  virga admin stats%n  virga admin stats settings --node 10.0.0.1:11211")
public final class StatsCommand extends ClusterCommand {
  @Parameters(
      paramLabel = "GROUP",
      description =
          "What follows 'stats' in the protocol: settings, zookeeper, scrub, items and so on.")
  List<String> group = new ArrayList<>();

  @Mixin NodeChoice nodes = new NodeChoice();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    String line = "stats " + ProtocolWords.join(group);
    return NodeColumns.show(
        cluster.visit(nodes.among(cluster), node -> byName(node.askText(line))), "stats", screen);
  }

  /** Most lines are a kind, a name and a value. A reply of one word is shown as it is. */
  private static Map<String, String> byName(String reply) {
    Map<String, String> values = new LinkedHashMap<>();
    reply
        .lines()
        .filter(line -> !line.startsWith("END"))
        .map(line -> Printable.of(Slice.of(line)).split(" ", 3))
        .forEach(
            words -> values.put(words.length < 3 ? "reply" : words[1], words[words.length - 1]));
    return values;
  }
}
