package dev.virga.cluster.membership;

import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Works out which arcs the records of other nodes claim. */
final class PeerClaims {
  private static final int REMEMBERED_RINGS = 16;

  /** The members of the latest rings, by digest, the oldest first. */
  private final Map<String, List<String>> seen = new LinkedHashMap<>();

  /** By the text of the claim. */
  private final Map<String, Shares> shares = new HashMap<>();

  private record Shares(Ring ring, Map<String, Arcs> byMember) {}

  /** A claim by digest can be read only by one who has seen that ring. */
  void remember(String digest, List<String> members) {
    seen.remove(digest);
    seen.put(digest, members);
    if (seen.size() > REMEMBERED_RINGS) {
      seen.remove(seen.keySet().iterator().next());
    }
  }

  boolean isOfUnseenRing(Fields record) {
    return record.has(ClusterState.CLAIM_DIGEST)
        && !seen.containsKey(record.text(ClusterState.CLAIM_DIGEST));
  }

  /** What a peer's record keeps from a node that claims this ring. */
  Arcs withheldBy(String peer, @Nullable Fields record, Ring own) {
    if (record == null) {
      return Arcs.ALL; // A newer release's, which may mean anything.
    }
    if (ClusterState.claims(record, own)) {
      return Arcs.NONE;
    }
    if (isOfUnseenRing(record)) {
      return Arcs.ALL;
    }
    String digest = record.text(ClusterState.CLAIM_DIGEST);
    Shares claimed =
        shares.computeIfAbsent(
            digest + record.text(ClusterState.CLAIM),
            unused ->
                new Shares(
                    new Ring(seen.getOrDefault(digest, ClusterState.claimedMembers(record)), false),
                    new HashMap<>()));
    Arcs arcs = claimed.byMember().computeIfAbsent(peer, claimed.ring()::arcsOf);
    boolean hashesAlike =
        Boolean.parseBoolean(record.text(ClusterState.SHARD_KEYS)) == own.usesShardKeys();
    return hashesAlike || arcs.isEmpty() ? arcs : Arcs.ALL;
  }

  /** Frees what was worked out for one change of the ring. */
  void forgetShares() {
    shares.clear();
  }
}
