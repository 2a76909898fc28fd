package dev.virga.admin;

import picocli.CommandLine.Command;

@Command(
    name = "status",
    description = "Shows each node and router, and the totals.",
    footer = "%nExample:%n  virga admin status --json")
final class StatusCommand extends ClusterCommand {
  @Override
  boolean run(Cluster cluster, Screen screen) {
    Status status = Status.of(cluster);
    screen.show(status, () -> screen.print(status.toTable()));
    return status.allAnswer();
  }
}
