package dev.virga.cluster.membership;

import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Scope;
import dev.virga.cluster.znode.Znodes;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Works out which znodes a node's next step depends on. */
record NodeScope(String name, Claim claim, Znodes znodes) {
  /**
   * @param joining whether it has yet to take on its first arcs
   * @param departing whether it is draining, or has been asked to
   */
  Scope in(ClusterState state, boolean joining, boolean departing) {
    String clerk = Clerk.nameIn(state);
    List<String> members = state.members();
    boolean registered = state.nodes().containsKey(name);
    if (name.equals(clerk)
        || name.equals(state.lockHolder())
        || (registered && (joining || !members.contains(name)))
        || (registered && departing && !new Departure(name, state).stays(clerk))
        || claim.nanosUntilOverdue() <= 0) {
      return Scope.EVERYTHING;
    }
    List<String> paths = new ArrayList<>(List.of(znodes.node(name)));
    if (registered) {
      claim.newcomersAmong(members).forEach(taker -> paths.add(znodes.node(taker)));
      Summary.offerTo(name, state).ifPresent(offer -> paths.add(znodes.handOver(offer)));
    }
    Stream.concat(claim.newOffers().stream(), Offer.allIn(state).stream())
        .filter(offer -> offer.from().equals(name))
        .forEach(offer -> paths.add(znodes.handOver(offer.id())));
    return Clerk.narrowedTo(paths, state, znodes);
  }
}
