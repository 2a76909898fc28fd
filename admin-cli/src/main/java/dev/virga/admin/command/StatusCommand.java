package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.Screen;
import picocli.CommandLine.Command;

@Command(
    name = "status",
    description = "Shows each node and router, and the totals.",
    footer = "%nExample:%n  virga admin status --json")
public final class StatusCommand extends ClusterCommand {
  @Override
  boolean run(Cluster cluster, Screen screen) {
    Status status = Status.of(cluster);
    screen.show(
        status,
        () -> {
          screen.print(status.toTable());
          if (status.replication().replicas() > 0) {
            screen.out.println(status.replication().describe());
          }
          // A node that only wants a login must not be taken for a dead one.
          status.nodes().stream()
              .filter(node -> node.error() != null)
              .forEach(node -> screen.note(node.address() + ": " + node.error()));
        });
    return status.allAnswer();
  }
}
