package dev.virga.admin.command;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeSession;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.cluster.replication.Replicas;
import dev.virga.cluster.replication.Safety;
import dev.virga.protocol.text.reply.StatLines;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "drain",
    description =
        "Hands a node's items to their next owners, and returns when it can be killed with nothing lost.",
    footer = "%nExample:%n  virga admin drain 10.0.0.1:11211%n  virga admin rejoin 10.0.0.1:11211")
@SuppressWarnings("NullAway.Init") // picocli sets the parameter.
public final class DrainCommand extends ClusterCommand {
  private static final Duration REPAIR_PATIENCE = Duration.ofMinutes(30);
  private static final Duration POLL = Duration.ofMillis(100);

  @Parameters(paramLabel = "ADDRESS", description = "The node.")
  String address;

  @Option(
      names = {"-y", "--yes"},
      description = "Taken for symmetry with stop: a drain loses nothing, so it never asks.")
  boolean yes;

  @Override
  boolean run(Cluster cluster, Screen screen) {
    String leaving = Cluster.checkAddress(address);
    Answer<String> answer =
        cluster.visit(
            leaving,
            node -> {
              awaitRepair(cluster, screen, "it stays in the ring");
              String drained = drain(node, screen);
              awaitRepair(cluster, screen, "it has drained");
              return drained;
            });
    screen.endProgress();
    return screen.showEach(List.of(answer));
  }

  /** Before a drain, that makes it a switch. After it, the next node may go. */
  private static void awaitRepair(Cluster cluster, Screen screen, String standing)
      throws IOException {
    long start = System.nanoTime();
    while (Replicas.askedIn(cluster.state()) > 0) {
      cluster.refresh();
      Safety safety = Safety.of(cluster.state());
      if (safety.repaired()) {
        return;
      }
      if (System.nanoTime() - start > REPAIR_PATIENCE.toNanos()) {
        throw new IOException(standing + ", but the copies do not get in sync; see `admin status`");
      }
      screen.progress(1 - safety.sharesByCopies().get(0), "waiting for the copies to be in sync");
      Uninterruptibles.sleepUninterruptibly(POLL);
    }
  }

  private static String drain(NodeSession node, Screen screen) throws IOException {
    StatLines before = node.stats("handover");
    if (isOver(before)) {
      return "drained already";
    }
    node.askLine("drain");
    long start = System.nanoTime();
    StatLines stats = node.stats("handover");
    for (; !isOver(stats); stats = node.stats("handover")) {
      if (!"draining".equals(stats.asMap().get("handover_phase"))) {
        throw new IOException(
            "it stays in the ring, since no other node is left to take the items");
      }
      long moved = stats.number("handover_items");
      long left = stats.number("handover_items_left");
      if (left == 0 || moved == 0) {
        start = System.nanoTime();
        screen.progress(0, "waiting for the other nodes");
      } else {
        long secondsLeft = (long) ((System.nanoTime() - start) / 1e9 * left / moved);
        screen.progress(
            (double) moved / (moved + left),
            describe(stats) + ", " + Formats.duration(secondsLeft) + " left");
      }
      Uninterruptibles.sleepUninterruptibly(POLL);
    }
    if (stats.number("handover_failures") > before.number("handover_failures")) {
      throw new IOException(
          "it has left the ring, but not all its items were taken over; its log says why");
    }
    return "drained " + describe(stats);
  }

  private static boolean isOver(StatLines stats) {
    return "detached".equals(stats.asMap().get("handover_phase"));
  }

  private static String describe(StatLines stats) {
    return Formats.plural(stats.number("handover_items"), "item")
        + ", "
        + Formats.bytes(stats.number("handover_bytes"));
  }
}
