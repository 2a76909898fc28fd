package dev.virga.cluster.membership;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import java.util.ArrayList;
import java.util.List;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooKeeper;
import org.jspecify.annotations.Nullable;

/** Carries out in ZooKeeper what a {@link Claim} has worked out: it offers arcs, and takes them. */
record ArcExchange(
    String name,
    Claim claim,
    Registration registration,
    MembershipListener listener,
    Reconciler reconciler,
    @Nullable CopyExchange copies) {
  /** Publishes the record with its offers, and tells whether the state showed it already. */
  boolean showClaim(ZooKeeper handle, ClusterState state, Fields record)
      throws KeeperException, InterruptedException {
    if (!record.equals(requireNonNull(state.nodes().get(name)).fields())) {
      registration.publish(handle, record, claim.newOffers());
      return false;
    }
    for (Offer offer : Offer.allIn(state)) {
      if (offer.from().equals(name) && !listener.isOffering(offer.id())) {
        registration.delete(handle, offer);
      }
    }
    return true;
  }

  void takeOnArcs(ZooKeeper handle, ClusterState state)
      throws KeeperException, InterruptedException {
    Arcs gained = claim.obtainable(state);
    if (!gained.isEmpty()) {
      if (copies != null) {
        copies.takeOver(handle, state, gained, offeredIn(state));
      }
      List<Offer> accepted = new ArrayList<>();
      for (Offer offer : Offer.allIn(state)) {
        boolean comparable = offer.shardKeys() == claim.ownership().ring().usesShardKeys();
        if ((!comparable || !offer.arcs().and(gained).isEmpty())
            && registration.delete(handle, offer)
            && comparable
            && offer.to().equals(name)) {
          accepted.add(offer);
        }
      }
      claim.widen(gained, accepted);
    }
    if (claim.ownership().isSettled()) {
      listener.settled();
    } else if (!state.complete() && claim.ownership().awaitsArcs()) {
      reconciler.pokeAt(System.nanoTime() + claim.nanosUntilOverdue());
    }
  }

  private Arcs offeredIn(ClusterState state) {
    return Offer.allIn(state).stream()
        .filter(offer -> offer.to().equals(name))
        .map(Offer::arcs)
        .reduce(Arcs.NONE, Arcs::or);
  }
}
