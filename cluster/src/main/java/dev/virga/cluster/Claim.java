package dev.virga.cluster;

import dev.virga.cluster.ClusterState.Znode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Works out which arcs a node may serve, so that no key ever has two owners.
 *
 * <p>A node publishes the ring that it may be serving under: its claim. It gives arcs up
 * <em>before</em> its claim stops covering them, and takes arcs on only <em>after</em> it has seen,
 * in one snapshot, its own claim cover them and nobody else's. Of two nodes that want the same arc,
 * at least one therefore sees the other.
 *
 * <p>Only {@link #ownership} is for other threads.
 */
final class Claim {
  /** Clients that hash by themselves do not say when they have switched, so they get this long. */
  private static final long MIN_GRACE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** A router that takes longer has its late writes refused, which is safe. */
  private static final long MAX_GRACE_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  private final String name;
  private final Tenant tenant;
  private final LongSupplier nanoClock;
  private final Map<List<String>, Ring> peerRings = new HashMap<>();
  private volatile Ownership ownership = Ownership.none();
  private Ring claimed = Ring.EMPTY;
  private long graceStartNanos;

  Claim(String name, Tenant tenant, LongSupplier nanoClock) {
    this.nanoClock = nanoClock;
    this.name = name;
    this.tenant = tenant;
  }

  /** From any thread. */
  Ownership ownership() {
    return ownership;
  }

  /** What the node's record should say. */
  Fields record() {
    return tenant
        .facts()
        .with(ClusterState.CLAIM, String.join(",", claimed.members()))
        .with(ClusterState.SHARD_KEYS, claimed.usesShardKeys());
  }

  boolean claimsNothing() {
    return !claimed.members().contains(name);
  }

  /**
   * Follows the ring. Old keys are served on until the routers have switched.
   *
   * @return how long that grace may still last before it is worth looking again; 0 if it is over
   */
  long follow(ClusterState state, long readAtNanos) {
    Ownership old = ownership;
    Ring ring = state.ring(old.ring());
    long now = nanoClock.getAsLong();
    boolean changed = !ring.equals(old.ring());
    if (changed && old.ring().equals(claimed)) {
      graceStartNanos = now;
    }
    // Positions mean other keys under another hashing, so nothing served so far carries over.
    if (ring.usesShardKeys() != old.ring().usesShardKeys()) {
      narrowTo(Arcs.NONE);
    }
    ownership =
        new Ownership(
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
    narrowTo(ownership.assigned());
    claimed = ring;
    return 0;
  }

  /** Takes on what no peer claims. The state must show this node's present claim. */
  void widen(ClusterState state) {
    Arcs wanted = ownership.assigned().without(ownership.served());
    if (wanted.isEmpty() || !ownership.ring().equals(claimed)) {
      peerRings.clear();
      return;
    }
    for (Map.Entry<String, Znode> peer : state.nodes().entrySet()) {
      if (!peer.getKey().equals(name)) {
        wanted = wanted.without(claimOf(peer.getKey(), peer.getValue().fields()));
      }
    }
    serve(ownership.served().or(wanted));
  }

  /** For a node that was out of the ring, or may have been: others may have served its keys. */
  void forfeit() {
    serve(Arcs.NONE);
    tenant.keepOnly(Arcs.NONE, false);
    claimed = Ring.EMPTY;
    ownership = Ownership.none();
  }

  private long graceNanos(ClusterState state, Ring ring) {
    String id = ring.id();
    boolean routersSettled =
        state.routers().values().stream()
            .allMatch(router -> router.fieldsOrNone().text(ClusterState.SETTLED_ON).equals(id));
    if (!routersSettled) {
      return MAX_GRACE_NANOS;
    }
    return ownership.served().without(ownership.assigned()).isEmpty() ? 0 : MIN_GRACE_NANOS;
  }

  private Arcs claimOf(String peer, @Nullable Fields record) {
    if (record == null) {
      return Arcs.ALL; // A newer release's, which may mean anything.
    }
    List<String> members = ClusterState.claimedMembers(record);
    if (members.contains(peer)
        && Boolean.parseBoolean(record.text(ClusterState.SHARD_KEYS)) != claimed.usesShardKeys()) {
      return Arcs.ALL;
    }
    return members.equals(claimed.members())
        ? Arcs.NONE
        : peerRings.computeIfAbsent(members, unused -> new Ring(members, false)).arcsOf(peer);
  }

  private void narrowTo(Arcs arcs) {
    Arcs kept = ownership.served().and(arcs);
    if (!kept.equals(ownership.served())) {
      serve(kept);
      tenant.keepOnly(kept, ownership.ring().usesShardKeys());
    }
  }

  private void serve(Arcs served) {
    Ownership old = ownership;
    ownership =
        new Ownership(old.ring(), served, old.assigned(), old.changedAtNanos(), old.readAtNanos());
  }
}
