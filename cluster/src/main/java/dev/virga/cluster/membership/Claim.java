package dev.virga.cluster.membership;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Works out which arcs a node may serve, so that no key ever has two owners.
 *
 * <p>A node publishes the ring that it may be serving under: its claim. It gives arcs up
 * <em>before</em> its claim stops covering them, and takes arcs on only <em>after</em> it has seen,
 * in one snapshot, its own claim cover them and nobody else's. Of two nodes that want the same arc,
 * at least one therefore sees the other. The snapshot may be the {@link Clerk}'s, if the node's
 * claim has not changed since.
 *
 * <p>Only {@link #ownership} and {@link #servesShareOf} are for other threads.
 */
final class Claim {
  private static final long NOT_SHOWN = Long.MAX_VALUE;

  private final String name;
  private final MembershipListener listener;
  private final LongSupplier nanoClock;
  private final PeerClaims peers = new PeerClaims();
  private volatile Ownership ownership = Ownership.none(false);
  private Ring latest = Ring.EMPTY;
  private volatile Ring claimed = Ring.EMPTY;
  private List<Offer> newOffers = List.of();
  private @Nullable Runnable owedToTenant;
  private long graceStartNanos;
  private boolean lockIsTaken;
  private boolean changeIsPlanned;
  private String lockId = "";
  private boolean claimsByDigest;

  /** The record has shown the present claim ever since this transaction. */
  private long shownSinceZxid = NOT_SHOWN;

  Claim(String name, MembershipListener listener, LongSupplier nanoClock) {
    this.nanoClock = nanoClock;
    this.name = name;
    this.listener = listener;
  }

  /** From any thread. */
  Ownership ownership() {
    return ownership;
  }

  /**
   * Whether it serves all that this ring gives it, which must be its present or its claimed one.
   */
  boolean servesShareOf(String ringId) {
    Ring old = claimed;
    Ownership now = ownership;
    return now.ring().id().equals(ringId)
        ? !now.awaitsArcs()
        : old.id().equals(ringId) && old.arcsOf(name).without(now.served()).isEmpty();
  }

  /** What the node's record should say. */
  Fields record() {
    Fields facts = listener.facts().with(ClusterState.READS_SUMMARY, true);
    Fields claim =
        claimsByDigest && !claimed.isEmpty()
            ? facts.with(ClusterState.CLAIM_DIGEST, claimed.digest())
            : facts.with(ClusterState.CLAIM, String.join(",", claimed.members()));
    return claim
        .with(ClusterState.SHARD_KEYS, claimed.usesShardKeys())
        .with(ClusterState.ALERT, lockIsTaken)
        .with(ClusterState.LOCK_ID, lockId);
  }

  /** The offers of the last {@link #follow}. They are valid only if published with its claim. */
  List<Offer> newOffers() {
    return newOffers;
  }

  boolean claimsNothing() {
    return !claimed.members().contains(name);
  }

  /**
   * Follows the ring. Old keys are served on until the routers have switched.
   *
   * @return how long that grace may still last before it is worth looking again; 0 if it is over
   */
  long follow(ClusterState state, long readAtNanos, boolean mayOffer) {
    tellTenant();
    newOffers = List.of();
    lockIsTaken = RingChangeLock.isTaken(state);
    lockId = RingChangeLock.idIn(state);
    changeIsPlanned = RingChangeLock.isAnsweredByPeersOf(name, state);
    Ownership old = ownership;
    Ring ring = state.ring(latest);
    latest = ring;
    peers.remember(ring.digest(), ring.members());
    claimsByDigest = state.summary() != null;
    long now = nanoClock.getAsLong();
    boolean changed = !ring.equals(old.ring());
    if (changed && old.ring().equals(claimed)) {
      graceStartNanos = now;
    }
    // Positions mean other keys under another hashing, so nothing served so far carries over.
    if (ring.usesShardKeys() != old.ring().usesShardKeys()) {
      letGo(Arcs.NONE, listener::dropAll);
    }
    own(
        ring,
        ownership.served(),
        changed ? ring.arcsOf(name) : old.assigned(),
        changed ? now : old.changedAtNanos(),
        readAtNanos);
    if (ring.equals(claimed)) {
      return 0;
    }
    long graceLeft = graceStartNanos + graceNanos(state, ring) - now;
    if (graceLeft > 0) {
      return graceLeft;
    }
    narrow(state, mayOffer);
    claimed = ring;
    shownSinceZxid = NOT_SHOWN;
    return 0;
  }

  /** What the ring gives this node and no peer claims. The state must show its present claim. */
  Arcs obtainable(ClusterState state) {
    Arcs wanted = ownership.assigned().without(ownership.served());
    if (wanted.isEmpty() || !ownership.ring().equals(claimed)) {
      peers.forgetShares();
      return Arcs.NONE;
    }
    shownSinceZxid = Math.min(shownSinceZxid, requireNonNull(state.nodes().get(name)).zxid());
    if (!state.complete()) {
      return Summary.showsAgreement(state, claimed, shownSinceZxid) ? wanted : Arcs.NONE;
    }
    for (Map.Entry<String, Znode> peer : state.nodes().entrySet()) {
      if (!peer.getKey().equals(name)) {
        wanted = wanted.without(peers.withheldBy(peer.getKey(), peer.getValue().fields(), claimed));
      }
    }
    return wanted;
  }

  /** Starts to serve what was {@link #obtainable}. Every offer of any of it must be gone. */
  void widen(Arcs gained, List<Offer> accepted) {
    listener.takeOn(gained, accepted);
    serve(ownership.served().or(gained));
  }

  /** For a node that was out of the ring, or may have been: others may have served its keys. */
  void forfeit() {
    letGo(Arcs.NONE, listener::dropAll);
    claimed = Ring.EMPTY;
    shownSinceZxid = NOT_SHOWN;
    publish(Ownership.none(false));
  }

  /**
   * For a node that is about to enter the ring. Requests may reach it before it has read that, and
   * wait, so it works the ring out beforehand.
   *
   * @return the arcs that it will get
   */
  Arcs expectToJoin(ClusterState state) {
    List<String> members = new ArrayList<>(state.members());
    members.add(name);
    latest = new Ring(members, state.usesShardKeys());
    publish(Ownership.none(RingChangeLock.isAnsweredByPeersOf(name, state)));
    return latest.arcsOf(name);
  }

  /** For a node outside the ring: notes the ring, and tells whether it could read all claims. */
  boolean observe(ClusterState state) {
    List<String> members = state.members();
    peers.remember(Ring.digestOf(members, state.usesShardKeys()), members);
    return state.nodes().values().stream()
        .noneMatch(node -> peers.isOfUnseenRing(node.fieldsOrNone()));
  }

  /** Those who are not in the claimed ring. While this node stays, only they can get its arcs. */
  Set<String> newcomersAmong(List<String> members) {
    return Sets.difference(Set.copyOf(members), Set.copyOf(claimed.members()));
  }

  /** For how much longer it waits for the clerk's word on its new arcs, before it looks itself. */
  long nanosUntilOverdue() {
    long patience = ownership.planned() ? Patience.PLANNED_CLERK_NANOS : Patience.CLERK_NANOS;
    return ownership.awaitsArcs()
        ? ownership.changedAtNanos() + patience - nanoClock.getAsLong()
        : Long.MAX_VALUE;
  }

  private long graceNanos(ClusterState state, Ring ring) {
    boolean clientsMayBeBehind =
        state.hasClients() && !ownership.served().without(ownership.assigned()).isEmpty();
    return switch (Summary.routers(state, ring)) {
      case SWITCHING -> Patience.PLANNED_GIVER_NANOS;
      case SILENT -> Patience.GIVER_NANOS;
      case SWITCHED -> clientsMayBeBehind ? Patience.GIVER_NANOS : 0;
    };
  }

  private void narrow(ClusterState state, boolean mayOffer) {
    Ring ring = ownership.ring();
    Arcs served = ownership.served();
    Arcs lost = served.without(ownership.assigned());
    if (lost.isEmpty()) {
      return;
    }
    String batch = Offer.newBatch();
    List<Offer> offers =
        ring.members().stream()
            .filter(member -> mayOffer && wantsItems(state.nodes().get(member)))
            .map(
                member ->
                    new Offer(
                        Offer.idOf(batch, member),
                        name,
                        member,
                        lost.and(ring.arcsOf(member)).without(listener.inSyncAt(member)),
                        ring.usesShardKeys()))
            .filter(offer -> !offer.arcs().isEmpty())
            .toList();
    Arcs kept = served.without(lost);
    letGo(kept, () -> listener.giveUp(served, kept, offers, ring.usesShardKeys()));
    newOffers = offers;
  }

  private static boolean wantsItems(@Nullable Znode record) {
    return record != null
        && record.fields() != null
        && !Boolean.parseBoolean(record.fields().text(ClusterState.COLD));
  }

  private void letGo(Arcs kept, Runnable purge) {
    serve(kept);
    owedToTenant = purge;
    tellTenant();
  }

  /** If it fails, the claim stays as it is, and the next step tries again. */
  private void tellTenant() {
    if (owedToTenant != null) {
      owedToTenant.run();
      owedToTenant = null;
    }
  }

  private void serve(Arcs served) {
    Ownership old = ownership;
    own(old.ring(), served, old.assigned(), old.changedAtNanos(), old.readAtNanos());
  }

  private void own(Ring ring, Arcs served, Arcs assigned, long changedAtNanos, long readAtNanos) {
    publish(
        new Ownership(
            ring,
            served,
            assigned,
            changedAtNanos,
            readAtNanos,
            lockIsTaken || !served.equals(assigned),
            changeIsPlanned));
  }

  private void publish(Ownership next) {
    listener.expect(next);
    ownership = next;
  }
}
