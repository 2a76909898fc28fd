package dev.virga.admin;

import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that narrows a command from all nodes to one. */
final class NodeChoice {
  @Option(names = "--node", paramLabel = "ADDRESS", description = "Only this node (default: all).")
  @Nullable String address;

  List<String> among(Cluster cluster) {
    if (address != null) {
      return List.of(Cluster.checkAddress(address));
    }
    return cluster.requireNodes().members();
  }
}
