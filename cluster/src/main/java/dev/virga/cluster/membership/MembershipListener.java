package dev.virga.cluster.membership;

import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.znode.Fields;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The node whose membership is being kept, as far as the membership needs to know it.
 *
 * <p>When it is told to let go of keys, {@link NodeMembership#ownership} refuses writes to them
 * already, but some may be under way: those must be over before the call returns.
 */
public interface MembershipListener {
  /** What the node's record is to tell routers and operators. */
  Fields facts();

  /** For the ARCUS znode. */
  long memoryBytes();

  /** Whether it could serve without delay. A planned join waits for that. */
  default boolean isPrepared() {
    return true;
  }

  /** Hears of each ownership just before requests are judged by it. */
  default void expect(Ownership next) {}

  /**
   * Of the arcs that it served, lets go of all but these: it holds the offered, and drops the rest.
   */
  void giveUp(Arcs served, Arcs kept, List<Offer> offers, boolean shardKeys);

  /** What this node need not offer to that one, which has copies. */
  default Arcs inSyncAt(String backup) {
    return Arcs.NONE;
  }

  /** Null if it takes no part in replication. */
  default @Nullable Replicator replicator() {
    return null;
  }

  /** Removes every item, and ends every transfer. */
  void dropAll();

  /** Is about to serve these arcs too: it drops what it had offered of them, and starts to pull. */
  void takeOn(Arcs gained, List<Offer> accepted);

  boolean isOffering(String offer);

  /** Whether no items are on their way in or out. */
  boolean isIdle();

  /** Hears that it serves all that the ring gives it. */
  void settled();

  /** The nodes that did not take all that they were last offered, and so may be dead. */
  default Set<String> failedReceivers() {
    return Set.of();
  }
}
