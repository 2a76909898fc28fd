package dev.virga.node.replication;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.virga.cluster.replication.BackupRules;
import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Clock;
import dev.virga.engine.transfer.Copies;
import dev.virga.engine.transfer.CopyWriter;
import dev.virga.node.handover.Flushes;
import dev.virga.node.handover.RingKeys;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Keeps a node's copies in its engine, and makes its own items of those that it inherits. */
final class CopyShelf implements BackupRules.Shelf, AutoCloseable {
  /** Past this many prefixes, all the copies that a further flush could take are dropped. */
  private static final int MAX_ORPHAN_FLUSHES = 1024;

  /** An owner's delayed flushes, as they were at a time of this node's. */
  private record Delayed(Slice orders, long atMillis, long millisToFirst) {}

  /** The copies that had no room: under {@code -M}, or past the limit of sticky items. */
  final LongAdder refused = new LongAdder();

  private final Replication.Host host;
  private final Copies copies;
  private final CopyWriter writer;
  private final Map<String, Delayed> delayedByStream = new HashMap<>();
  private final Map<Slice, Arcs> orphanFlushes = new HashMap<>();
  private Arcs flushedOrphans = Arcs.NONE;

  /** What the membership's thread has to finish, once it has let go of the rules' lock. */
  private final Queue<Runnable> unfinished = new ConcurrentLinkedQueue<>();

  private final ExecutorService adopter =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setNameFormat("virga-heir").setDaemon(true).build());
  private volatile Future<?> adoption = Futures.immediateVoidFuture();

  /** The arcs whose copies serve as own items, but are not all marked so yet. */
  private volatile Arcs inherited = Arcs.NONE;

  CopyShelf(Replication.Host host) {
    this.host = host;
    copies = host.engine().copies();
    writer = copies.openWriter();
  }

  Arcs inherited() {
    return inherited;
  }

  /** Under the rules' lock, as is {@link #noteDelayedFlushes}. */
  void apply(Slice key, Slice change) {
    if (!writer.apply(key, change)) {
      refused.increment();
    }
  }

  void noteDelayedFlushes(String stream, Slice orders) {
    delayedByStream.put(
        stream,
        new Delayed(
            orders.copy(), Clock.SYSTEM.monotonicMillis(), Flushes.millisToFirstOf(orders)));
  }

  /** Whether a delayed flush has fallen due that the stream's owner has not run. */
  boolean awaitsFlushFrom(String stream) {
    Delayed delayed = delayedByStream.get(stream);
    return delayed != null
        && Clock.SYSTEM.monotonicMillis() - delayed.atMillis >= delayed.millisToFirst;
  }

  /** Null for all prefixes. */
  void flush(Arcs arcs, @Nullable Set<Slice> prefixes) {
    if (arcs.isEmpty()) {
      return;
    }
    Predicate<Slice> within = RingKeys.within(arcs, host.usesShardKeys());
    if (prefixes == null) {
      copies.drop(within);
    } else {
      prefixes.forEach(prefix -> copies.flush(prefix, within));
    }
  }

  /**
   * For copies whose owner a flush has passed by. It may still send them again, so they are flushed
   * once more when they are inherited.
   */
  void flushOrphans(Arcs arcs, @Nullable Set<Slice> prefixes) {
    flush(arcs, prefixes);
    if (prefixes == null || orphanFlushes.size() >= MAX_ORPHAN_FLUSHES) {
      flushedOrphans = flushedOrphans.or(arcs);
    } else if (!arcs.isEmpty()) {
      prefixes.forEach(prefix -> orphanFlushes.merge(prefix, arcs, Arcs::or));
    }
  }

  /** For when there are no such copies any more. */
  void forgetOrphans() {
    flushedOrphans = Arcs.NONE;
    orphanFlushes.clear();
  }

  @Override
  public void drop(Arcs arcs) {
    flush(arcs, null);
  }

  /** Whatever the keys' hashing is by now. */
  void dropAll() {
    awaitAdoption();
    if (copies.items() > 0) {
      copies.drop(key -> true);
    }
  }

  @Override
  public void inherit(String stream, Arcs arcs) {
    flush(flushedOrphans.and(arcs), null);
    orphanFlushes.forEach((prefix, flushed) -> flush(flushed.and(arcs), Set.of(prefix)));
    Arcs all = change(before -> before.or(arcs));
    Delayed delayed = delayedByStream.get(stream);
    unfinished.add(
        () -> {
          if (delayed != null) {
            host.handOver().flushes.inherit(delayed.orders, delayed.atMillis, arcs);
          }
          adoption = adopter.submit(() -> adopt(all));
        });
  }

  @Override
  public void forget(String stream) {
    delayedByStream.remove(stream);
  }

  /** To be called before the inherited arcs are served. */
  void finishInheriting() {
    for (Runnable rest = unfinished.poll(); rest != null; rest = unfinished.poll()) {
      rest.run();
    }
  }

  void awaitAdoption() {
    finishInheriting();
    Futures.getUnchecked(adoption);
  }

  @Override
  public void close() {
    MoreExecutors.shutdownAndAwaitTermination(adopter, Duration.ofMinutes(1));
  }

  private void adopt(Arcs arcs) {
    if (!inherited.and(arcs).isEmpty()) {
      copies.adoptInherited();
      change(before -> before.without(arcs));
    }
  }

  private synchronized Arcs change(UnaryOperator<Arcs> change) {
    Arcs arcs = change.apply(inherited);
    inherited = inherited.or(arcs);
    copies.inherit(arcs.isEmpty() ? null : RingKeys.within(arcs, host.usesShardKeys()));
    inherited = arcs;
    return arcs;
  }
}
