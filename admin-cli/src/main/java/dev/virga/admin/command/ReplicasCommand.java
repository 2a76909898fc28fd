package dev.virga.admin.command;

import dev.virga.admin.output.Confirmation;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.cluster.replication.Replicas;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Directory;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "replicas",
    description = "Shows or sets how many more copies of each item other nodes keep.",
    footer = "%nExample:%n  virga admin replicas 1 --service feeds")
public final class ReplicasCommand extends Subcommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "N",
      description =
          "The new number, from 0 to " + Replicas.MAX + ". The service need not exist yet.")
  @Nullable Integer wanted;

  @Mixin Confirmation confirmation = new Confirmation();

  @Override
  boolean run(Screen screen) {
    if (wanted != null && (wanted < 0 || wanted > Replicas.MAX)) {
      throw new IllegalArgumentException(
          "the number of replicas must be from 0 to " + Replicas.MAX);
    }
    try (Directory directory = new Directory(options().clusterConfig(), options().timeout)) {
      ClusterState state = directory.read();
      int count = wanted == null ? Replicas.askedIn(state) : wanted;
      if (count != Replicas.askedIn(state)) {
        check(state, count);
        directory.setReplicas(count);
      }
      screen.show(
          Map.of("replicas", count),
          () -> screen.out.println("each item has " + Formats.plural(count, "replica")));
      return true;
    }
  }

  private void check(ClusterState state, int count) {
    Ring ring = state.ring();
    List<String> old = new Replicas(state, ring).oldNodes();
    if (count > 0 && !old.isEmpty()) {
      throw new IllegalArgumentException(
          "these nodes run a release that keeps no copies, so upgrade them first: "
              + String.join(", ", old));
    }
    if (!ring.isEmpty()) {
      confirmation.require(
          count < Replicas.askedIn(state)
              ? "drop copies of the items of " + options().service
              : "keep each item of "
                  + options().service
                  + " "
                  + (count + 1)
                  + " times, in the same memory");
    }
  }
}
