package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.connect.NodeSession;
import dev.virga.admin.output.AdminException;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Confirmation;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.PrefixLine;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "flush",
    description = "Removes all items, or those of one prefix.",
    footer = "%nExample:%n  virga admin flush --prefix posts --yes")
public final class FlushCommand extends ClusterCommand {
  private static final int MAX_ATTEMPTS = 5;

  @Option(
      names = "--prefix",
      paramLabel = "PREFIX",
      description = "Only this prefix, without its colon; <null> for the keys that have none.")
  @Nullable String prefix;

  @Mixin NodeChoice nodes = new NodeChoice();
  @Mixin Confirmation confirmation = new Confirmation();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    if (prefix != null
        && !prefix.equals(Replies.NO_PREFIX)
        && (prefix.isEmpty() || !Prefixes.isValid(Slice.of(prefix)))) {
      throw new IllegalArgumentException(
          "--prefix is what stands before a key's first colon: letters, digits and '_-+.'");
    }
    List<String> chosen = nodes.among(cluster);
    if (!confirmation.yes) {
      long items =
          Answer.successes(cluster.visit(chosen, this::countItems)).mapToLong(Answer::get).sum();
      confirmation.require(
          "remove "
              + (prefix == null ? "all " : "the ")
              + Formats.plural(items, "item")
              + (prefix == null ? "" : " of the prefix " + prefix)
              + " from "
              + (chosen.size() == 1 ? "node " + chosen.get(0) : "the " + chosen.size() + " nodes")
              + " of "
              + cluster.service);
    }
    // The prefix comes with a delay of 0, or one named "noreply" would silence the reply.
    String line = prefix == null ? "flush_all" : "flush_prefix " + prefix + " 0";
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      Ring before = cluster.state().ring();
      List<String> holders = holdersOfItems(cluster);
      List<Answer<String>> answers =
          cluster.visit(
              holders,
              node -> node.askLine(line).equals("OK") ? "flushed" : "no items of that prefix");
      cluster.refresh();
      // Otherwise items may have moved from a node that was yet to be flushed to one that had been.
      if (nodes.address != null
          || (cluster.state().ring().equals(before) && holdersOfItems(cluster).equals(holders))) {
        return screen.showEach(answers);
      }
    }
    throw new AdminException(
        "the ring keeps changing, so the flush may have missed a node; try again");
  }

  /** A node that has left the ring still serves, and then hands over, while it has a record. */
  private List<String> holdersOfItems(Cluster cluster) {
    Set<String> holders = new TreeSet<>(nodes.among(cluster));
    if (nodes.address == null) {
      holders.addAll(cluster.state().nodes().keySet());
    }
    return List.copyOf(holders);
  }

  private long countItems(NodeSession node) throws IOException {
    return prefix == null
        ? node.stats("").number("curr_items")
        : PrefixLine.readAll(node.ask("stats prefixlist item " + prefix, ReplyShape.LINES)).stream()
            .mapToLong(PrefixLine::items)
            .sum();
  }
}
