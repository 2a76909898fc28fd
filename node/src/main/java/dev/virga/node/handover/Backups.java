package dev.virga.node.handover;

import dev.virga.cluster.membership.Replicator;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.znode.Fields;
import dev.virga.engine.api.Slice;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What hand-overs and flushes must tell replication. */
public interface Backups extends Replicator {
  /** What it adds to the node's record. */
  Fields facts();

  Arcs inSyncAt(String backup);

  /** Once it returns, the backups of the lost arcs have all that was acknowledged, for good. */
  void giveUp(Arcs lost);

  /** Hears that the node is about to serve more arcs. */
  void takeOn();

  void dropAll(boolean leftTheRing);

  /** Whether it has items, or is about to, that are not in the counts of their prefixes. */
  boolean isInheriting();

  /** Runs work between two changes. A backup gets all that it reports, or none. */
  void together(Runnable work);

  /** Runs work that may take the engine's locks before it calls {@link #together}. */
  <T> T aheadOf(Supplier<T> work);

  /** Within {@link #together}. Null for all prefixes. */
  void flushed(Arcs arcs, @Nullable Set<Slice> prefixes);

  /** Passes the delayed flushes on, if there is a backup to take them. */
  void delayed(Supplier<Slice> orders);
}
