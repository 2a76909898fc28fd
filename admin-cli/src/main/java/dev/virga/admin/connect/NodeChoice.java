package dev.virga.admin.connect;

import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that narrows a command from all nodes to one. */
public final class NodeChoice {
  @Option(names = "--node", paramLabel = "ADDRESS", description = "Only this node (default: all).")
  public @Nullable String address;

  public List<String> among(Cluster cluster) {
    if (address != null) {
      return List.of(Cluster.checkAddress(address));
    }
    return cluster.requireNodes().members();
  }
}
