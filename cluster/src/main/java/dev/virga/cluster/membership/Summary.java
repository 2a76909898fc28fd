package dev.virga.cluster.membership;

import com.google.common.base.Enums;
import com.google.common.primitives.Longs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * What every member needs to know of all the others. One with a complete state works it out; the
 * rest read what the {@link Clerk} has worked out, which changes a few times in each change of the
 * ring, however many members there are.
 */
final class Summary {
  /** The id of the last lock that all nodes answered. */
  private static final String ANSWERED = "answered";

  /** The digest of the ring that the following speak of. */
  private static final String RING = "ring";

  private static final String ROUTERS = "routers";

  /**
   * That one snapshot showed all nodes claiming the ring: the last zxid among their records. And
   * the batch of offers in that snapshot, if any. Both are history, and so never become untrue.
   */
  private static final String AGREED_AT = "agreedAt";

  private static final String OFFERS = "offers";

  /** How far the routers have followed a ring. */
  enum Routers {
    SWITCHED,
    /** One that is behind has answered the lock, and so lives. */
    SWITCHING,
    SILENT
  }

  private Summary() {}

  /** From a complete state, whose ring this is. */
  static Fields of(ClusterState state, Ring ring) {
    Fields last = state.summaryOrNone();
    Fields summary =
        Fields.NONE
            .with(
                ANSWERED,
                RingChangeLock.isAnsweredByPeersOf("", state)
                    ? RingChangeLock.idIn(state)
                    : last.text(ANSWERED))
            .with(RING, ring.digest())
            .with(ROUTERS, routers(state, ring));
    for (String size :
        List.of(ClusterState.ITEM_BYTES, ClusterState.ELEMENT_BYTES, ClusterState.MAP_FIELDS)) {
      int largest = state.largest(size, 0);
      summary = largest > 0 ? summary.with(size, largest) : summary;
    }
    return speaksOf(last, ring) && last.has(AGREED_AT)
        ? summary.with(AGREED_AT, last.text(AGREED_AT)).with(OFFERS, last.text(OFFERS))
        : withAgreement(summary, state, ring);
  }

  static boolean saysLockIsAnswered(ClusterState state) {
    String id = RingChangeLock.idIn(state);
    return !id.isEmpty() && state.summaryOrNone().text(ANSWERED).equals(id);
  }

  static Routers routers(ClusterState state, Ring ring) {
    if (!state.complete()) {
      Fields summary = state.summaryOrNone();
      if (speaksOf(summary, ring)) {
        return Enums.getIfPresent(Routers.class, summary.text(ROUTERS)).or(Routers.SILENT);
      }
      return saysLockIsAnswered(state) ? Routers.SWITCHING : Routers.SILENT;
    }
    List<Znode> behind =
        state.routers().values().stream()
            .filter(
                router -> !router.fieldsOrNone().text(ClusterState.SETTLED_ON).equals(ring.id()))
            .toList();
    if (behind.stream().anyMatch(router -> RingChangeLock.isAnsweredBy(router, state))) {
      return Routers.SWITCHING;
    }
    return behind.isEmpty() ? Routers.SWITCHED : Routers.SILENT;
  }

  /** Whether all nodes claimed this ring at some instant from this transaction on. */
  static boolean showsAgreement(ClusterState state, Ring ring, long sinceZxid) {
    Fields summary = state.summaryOrNone();
    Long agreedAt = Longs.tryParse(summary.text(AGREED_AT));
    return speaksOf(summary, ring) && agreedAt != null && agreedAt >= sinceZxid;
  }

  /** The only offer that can have covered any of this node's arcs when all agreed. */
  static Optional<String> offerTo(String node, ClusterState state) {
    String batch = state.summaryOrNone().text(OFFERS);
    return batch.isEmpty() ? Optional.empty() : Optional.of(Offer.idOf(batch, node));
  }

  private static boolean speaksOf(Fields summary, Ring ring) {
    return summary.text(RING).equals(ring.digest());
  }

  /** There is none while offers wait that their takers could not find by {@link #offerTo}. */
  private static Fields withAgreement(Fields summary, ClusterState state, Ring ring) {
    Collection<Znode> records = state.nodes().values();
    if (!records.stream().allMatch(node -> ClusterState.claims(node.fieldsOrNone(), ring))) {
      return summary;
    }
    List<Offer> offers = Offer.allIn(state);
    String batch = offers.isEmpty() ? "" : offers.get(0).batch();
    for (Offer offer : offers) {
      if (!offer.id().equals(Offer.idOf(batch, offer.to()))
          || ring.members().contains(offer.from())
          || offer.shardKeys() != ring.usesShardKeys()
          || !offer.arcs().without(ring.arcsOf(offer.to())).isEmpty()) {
        return summary;
      }
    }
    return summary
        .with(AGREED_AT, records.stream().mapToLong(Znode::zxid).max().orElse(0))
        .with(OFFERS, batch);
  }
}
