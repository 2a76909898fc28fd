package dev.virga.cluster.replication;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.apache.zookeeper.KeeperException;
import org.jspecify.annotations.Nullable;

/**
 * Decides which copies a node takes, keeps and may serve. Thread-safe: whoever stores copies holds
 * its lock, and never while ZooKeeper is asked.
 */
public final class BackupRules {
  /** Where the copies are. It is called under the lock. */
  public interface Shelf {
    void drop(Arcs arcs);

    /** Makes the node's own items of these. */
    void inherit(String stream, Arcs arcs);

    void forget(String stream);
  }

  /** The copies of one stream. No two have an arc in common. */
  private static final class Holding {
    final String owner;
    Arcs held = Arcs.NONE;

    /** What the owner still sends changes of. The rest is held for as long as it is recorded. */
    Arcs live = Arcs.NONE;

    boolean isOpen = true;
    long narrowedAtNanos;

    Holding(String owner, long nowNanos) {
      this.owner = owner;
      this.narrowedAtNanos = nowNanos;
    }
  }

  private final String name;
  private final Shelf shelf;
  private final Supplier<String> uniqueNames;
  private final Map<String, Holding> holdings = new TreeMap<>();
  private @Nullable SyncRecord own;

  /**
   * By stream, what a takeover has found in sync. Its write may have struck that from the record.
   */
  private final Map<String, Arcs> foundInSync = new HashMap<>();

  private Ring foundIn = Ring.EMPTY;

  public BackupRules(String name, Shelf shelf, Supplier<String> uniqueNames) {
    this.name = name;
    this.shelf = shelf;
    this.uniqueNames = uniqueNames;
  }

  public synchronized boolean hasRecord() {
    return own != null;
  }

  /**
   * Tells whether it takes a new stream, which must be meant for its present record. An owner's
   * streams have rising ids, so one that was given up cannot arrive late and displace its
   * successor.
   */
  public synchronized boolean open(String stream, String owner, String recordId, long nowNanos) {
    List<String> others =
        List.copyOf(Maps.filterValues(holdings, holding -> holding.owner.equals(owner)).keySet());
    if (own == null
        || !own.id().equals(recordId)
        || holdings.containsKey(stream)
        || others.stream().anyMatch(other -> other.compareTo(stream) > 0)) {
      return false;
    }
    others.forEach(older -> close(older, nowNanos));
    holdings.put(stream, new Holding(owner, nowNanos));
    return true;
  }

  /** Tells whether it lets a stream carry these arcs from now on. New ones start empty. */
  public synchronized boolean carry(String stream, Arcs arcs, Ring ring, long nowNanos) {
    Holding holding = holdings.get(stream);
    if (holding == null || !holding.isOpen) {
      return false;
    }
    Arcs added = arcs.without(holding.live);
    if (!ring.arcsOf(holding.owner).covers(added)) {
      return false;
    }
    release(added, Map.of());
    holding.held = holding.held.or(added);
    holding.live = arcs;
    holding.narrowedAtNanos = nowNanos;
    return true;
  }

  /** The arcs whose changes it may apply and confirm. Null if the stream is over. */
  public synchronized @Nullable Arcs liveArcsOf(String stream) {
    Holding holding = holdings.get(stream);
    return holding == null || !holding.isOpen ? null : holding.live;
  }

  public synchronized void close(String stream, long nowNanos) {
    Holding holding = holdings.get(stream);
    if (holding != null && holding.isOpen) {
      holding.isOpen = false;
      holding.live = Arcs.NONE;
      holding.narrowedAtNanos = nowNanos;
    }
  }

  /** The stream whose copy of a position is in sync by this record, or null. */
  public synchronized @Nullable String sourceOf(long position, SyncRecord record) {
    for (Map.Entry<String, Holding> stream : holdings.entrySet()) {
      if (stream.getValue().held.contains(position)
          && record.arcsOf(stream.getKey()).contains(position)) {
        return stream.getKey();
      }
    }
    return null;
  }

  /** The copies that no owner's flush would reach: their owner has lost them in this ring. */
  public synchronized Arcs orphansIn(Ring ring) {
    return holdings.values().stream()
        .map(holding -> holding.held.without(ring.arcsOf(holding.owner)))
        .reduce(Arcs.NONE, Arcs::or);
  }

  /** Drops all copies, and refuses all streams until it has a new record. */
  public synchronized void reset() {
    release(Arcs.ALL, Map.of());
    holdings.keySet().forEach(shelf::forget);
    holdings.clear();
    forgetTakeover();
    own = null;
  }

  /** Keeps a record while it is to hold copies, and drops those that nobody counts on. */
  public void step(Replicas replicas, boolean isMember, long readAtNanos, SyncLedger ledger)
      throws KeeperException, InterruptedException {
    forgetTakeover();
    SyncRecord present = isMember ? presentIn(replicas) : null;
    if (present == null) {
      reset();
    } else {
      prune(present, replicas, readAtNanos);
    }
    for (SyncRecord record : replicas.records()) {
      if (record.holder().equals(name) && !record.equals(present)) {
        ledger.delete(record);
      }
    }
    if (present == null && isMember && !replicas.generation().isEmpty()) {
      ledger.create(beginRecord(replicas.generation()));
    }
  }

  /**
   * To be called before the node serves these arcs. It inherits those that it is in sync with.
   *
   * @param offered what it gets from the last owner itself
   */
  public void takeOver(Arcs gained, Arcs offered, Replicas replicas, SyncLedger ledger)
      throws KeeperException, InterruptedException {
    noteInSync(gained.without(offered), replicas);
    List<SyncRecord> narrowed =
        replicas.records().stream()
            .filter(record -> !record.without(gained).equals(record))
            .map(record -> record.without(gained))
            .toList();
    if (!narrowed.isEmpty()) {
      ledger.write(narrowed);
    }
    inherit(gained);
  }

  @SuppressWarnings("ReferenceEquality") // An equal ring may have followed another.
  private synchronized void noteInSync(Arcs arcs, Replicas replicas) {
    SyncRecord present = presentIn(replicas);
    if (present == null || foundIn != replicas.ring()) {
      forgetTakeover();
    }
    foundIn = replicas.ring();
    if (present != null) {
      present
          .entries()
          .forEach((stream, entry) -> foundInSync.merge(stream, entry.arcs().and(arcs), Arcs::or));
    }
  }

  private synchronized void inherit(Arcs gained) {
    release(gained, foundInSync);
    forgetTakeover();
  }

  private synchronized void forgetTakeover() {
    foundInSync.clear();
  }

  private synchronized @Nullable SyncRecord presentIn(Replicas replicas) {
    return own == null ? null : replicas.recordNamed(own.id());
  }

  private synchronized SyncRecord beginRecord(String generation) {
    own = SyncRecord.empty(uniqueNames.get(), name, generation);
    return own;
  }

  /** Takes arcs from all streams: inherited as far as they are in sync, and otherwise dropped. */
  private synchronized void release(Arcs arcs, Map<String, Arcs> inSync) {
    Arcs dropped = Arcs.NONE;
    for (Map.Entry<String, Holding> stream : holdings.entrySet()) {
      Holding holding = stream.getValue();
      Arcs taken = holding.held.and(arcs);
      Arcs inherited = taken.and(inSync.getOrDefault(stream.getKey(), Arcs.NONE));
      holding.held = holding.held.without(arcs);
      holding.live = holding.live.without(arcs);
      dropped = dropped.or(taken.without(inherited));
      if (!inherited.isEmpty()) {
        shelf.inherit(stream.getKey(), inherited);
      }
    }
    if (!dropped.isEmpty()) {
      shelf.drop(dropped);
    }
  }

  /** A record that was read before a stream let go of an arc may not show that arc yet. */
  private synchronized void prune(SyncRecord record, Replicas replicas, long readAtNanos) {
    for (Map.Entry<String, Holding> stream : List.copyOf(holdings.entrySet())) {
      Holding holding = stream.getValue();
      if (readAtNanos - holding.narrowedAtNanos <= 0) {
        continue;
      }
      if (!replicas.isRegistered(holding.owner)) {
        close(stream.getKey(), holding.narrowedAtNanos);
      }
      release(holding.held.without(holding.live).without(record.arcsOf(stream.getKey())), Map.of());
    }
    for (String stream : List.copyOf(holdings.keySet())) {
      Holding holding = requireNonNull(holdings.get(stream));
      if (!holding.isOpen && holding.held.isEmpty()) {
        holdings.remove(stream);
        shelf.forget(stream);
      }
    }
  }
}
