package dev.virga.cluster.membership;

import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Who would get a node's items if it left the ring now.
 *
 * <p>A node that is stopping will go whatever happens. One that is only draining gives that up
 * rather than leave the items with nobody, so it counts as an heir.
 */
record Departure(String name, ClusterState state) {
  /** Another node in the ring that has no plans to leave it. */
  Optional<String> stayer() {
    return others().stream().filter(this::stays).findFirst();
  }

  boolean stays(String node) {
    return state.nodes().containsKey(node)
        && !says(node, ClusterState.LEAVING)
        && !says(node, ClusterState.DRAINING);
  }

  boolean hasHeir() {
    return others().stream().anyMatch(node -> !says(node, ClusterState.LEAVING));
  }

  /** The holder of the lock may be outside the ring, and about to enter it or to turn back. */
  boolean mayGetHeir() {
    String mover = state.lockHolder();
    return hasHeir()
        || (!mover.isEmpty() && !mover.equals(name) && !says(mover, ClusterState.LEAVING));
  }

  /** Whether there were other nodes, and each is stopping or has failed to take its items. */
  boolean strandsKeys(Set<String> failed) {
    return !(others().isEmpty() && failed.isEmpty())
        && others().stream()
            .allMatch(node -> says(node, ClusterState.LEAVING) || failed.contains(node));
  }

  private List<String> others() {
    return state.members().stream()
        .filter(node -> !node.equals(name) && state.nodes().containsKey(node))
        .toList();
  }

  private boolean says(String node, String flag) {
    Znode record = state.nodes().get(node);
    return record != null && Boolean.parseBoolean(record.fieldsOrNone().text(flag));
  }
}
