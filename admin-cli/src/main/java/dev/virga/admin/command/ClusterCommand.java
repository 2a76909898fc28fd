package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.Screen;

/** A command that works on a service. */
abstract class ClusterCommand extends Subcommand {
  abstract boolean run(Cluster cluster, Screen screen);

  @Override
  final boolean run(Screen screen) {
    try (Cluster cluster = new Cluster(options())) {
      return run(cluster, screen);
    }
  }
}
