package dev.virga.cluster.membership;

import com.google.common.collect.Sets;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import dev.virga.cluster.znode.Scope;
import dev.virga.cluster.znode.Znodes;
import dev.virga.cluster.znode.ZooKeeperClient;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooKeeper;

/**
 * The first node of the ring, which reads all records and keeps the {@link Summary} for the others.
 * It decides nothing, so it needs no election: whoever misses its word reads all records itself.
 */
final class Clerk {
  /**
   * In a smaller ring, all read everything: that is cheap there, and saves the way through a clerk.
   */
  static final int MIN_NODES = 9;

  private Clerk() {}

  /** Empty in an empty ring. */
  static String nameIn(ClusterState state) {
    return state.members().stream().findFirst().orElse("");
  }

  /** These paths and the clerk's record, if the summary can stand in for the rest. */
  static Scope narrowedTo(Collection<String> paths, ClusterState state, Znodes znodes) {
    String clerk = nameIn(state);
    Znode record = state.nodes().get(clerk);
    if (clerk.isEmpty()
        || state.summaryOrNone().values().isEmpty()
        || (record != null && !readsSummary(record))) {
      return Scope.EVERYTHING;
    }
    return Scope.of(Sets.union(Set.copyOf(paths), Set.of(znodes.node(clerk))));
  }

  /** The clerk writes the summary, and any node that sees it to be out of place deletes it. */
  static void keepSummary(
      ZooKeeperClient client, ZooKeeper handle, ClusterState state, String self, Ring known)
      throws KeeperException, InterruptedException {
    if (!state.complete()) {
      return;
    }
    String path = client.znodes.summary();
    Znode present = state.summary();
    try {
      if (!suitsSummary(state)) {
        if (present != null) {
          handle.delete(path, present.version());
        }
      } else if (nameIn(state).equals(self)) {
        Fields summary = Summary.of(state, state.ring(known));
        if (present == null) {
          client.createParents(handle, List.of(path));
        } else if (!summary.equals(present.fields())) {
          handle.setData(path, summary.toBytes(), present.version());
        }
      }
    } catch (KeeperException.NoNodeException | KeeperException.BadVersionException raced) {
      // Another node was quicker, and its change calls for a new step.
    }
  }

  private static boolean suitsSummary(ClusterState state) {
    return state.members().size() >= MIN_NODES
        && state.nodes().containsKey(nameIn(state))
        && state.nodes().values().stream().allMatch(Clerk::readsSummary)
        && state.routers().values().stream().allMatch(Clerk::readsSummary)
        && (!RingChangeLock.isTaken(state) || state.lock().has(ClusterState.READS_SUMMARY));
  }

  private static boolean readsSummary(Znode member) {
    return member.fieldsOrNone().has(ClusterState.READS_SUMMARY);
  }
}
