package dev.virga.admin;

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
