package dev.virga.cluster.replication;

import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * How well a cluster's items are kept. The names of the components are the JSON output.
 *
 * @param sharesByCopies the parts of the ring that have no replica in sync, one, two and so on
 * @param safeToLoseANode whether the failure of any one node would lose nothing
 * @param repaired whether all copies are in sync that the nodes can keep
 * @param oldNodes those of a release that keeps no copies. While there is one, no node does.
 */
public record Safety(
    int replicas,
    List<Double> sharesByCopies,
    boolean safeToLoseANode,
    boolean repaired,
    List<String> oldNodes) {

  public static Safety of(ClusterState state) {
    Ring ring = state.ring();
    Replicas copies = new Replicas(state, ring);
    int asked = Replicas.askedIn(state);
    return new Safety(
        asked,
        asked == 0 ? List.of(1.0) : copies.sharesByCopies(),
        asked > 0 && !ring.isEmpty() && ring.members().stream().allMatch(copies::canLose),
        asked == 0 || ring.members().stream().allMatch(copies::isRepaired),
        copies.oldNodes());
  }

  public String describe() {
    if (!oldNodes.isEmpty()) {
      return "replicas: none are kept until these nodes are upgraded: "
          + String.join(", ", oldNodes);
    }
    List<String> parts = new ArrayList<>();
    for (int copies = sharesByCopies.size() - 1; copies >= 0; copies--) {
      if (sharesByCopies.get(copies) > 0) {
        parts.add(
            String.format(
                Locale.ROOT,
                "%.1f%% of the ring has %d",
                100 * sharesByCopies.get(copies),
                copies));
      }
    }
    boolean lacksNodes = repaired && sharesByCopies.size() <= replicas;
    return "replicas: "
        + replicas
        + " wanted, "
        + String.join(", ", parts)
        + (lacksNodes ? " (too few nodes for more)" : repaired ? "" : " (repairing)")
        + (safeToLoseANode ? "; it is safe to lose a node" : "; it is NOT safe to lose a node");
  }
}
