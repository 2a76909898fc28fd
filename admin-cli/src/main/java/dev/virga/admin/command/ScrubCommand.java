package dev.virga.admin.command;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.connect.NodeSession;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.protocol.text.reply.StatLines;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "scrub",
    description = "Has the nodes take back the memory of dead items now, and waits for that.",
    footer = "%nExample:%n  virga admin scrub --node 10.0.0.1:11211")
public final class ScrubCommand extends ClusterCommand {
  private static final Duration POLL = Duration.ofMillis(100);

  @Option(
      names = "--stale",
      description = "Send 'scrub stale'. Virga drops keys that it lost in any case.")
  boolean stale;

  @Mixin NodeChoice nodes = new NodeChoice();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    List<Answer<String>> answers = cluster.visit(nodes.among(cluster), node -> scrub(node, screen));
    screen.endProgress();
    return screen.showEach(answers);
  }

  private String scrub(NodeSession node, Screen screen) throws IOException {
    long items = node.stats("").number("curr_items");
    String reply = node.askLine(stale ? "scrub stale" : "scrub");
    if (!reply.equals("OK") && !reply.equals("BUSY")) {
      throw new IOException(reply);
    }
    StatLines stats = node.stats("scrub");
    while ("running".equals(stats.asMap().get("scrubber:status"))) {
      screen.progress(
          (double) stats.number("scrubber:visited") / Math.max(1, items),
          "scrubbing " + node.node());
      Uninterruptibles.sleepUninterruptibly(POLL);
      stats = node.stats("scrub");
    }
    return "visited "
        + Formats.plural(stats.number("scrubber:visited"), "item")
        + ", cleaned "
        + Formats.count(stats.number("scrubber:cleaned"));
  }
}
