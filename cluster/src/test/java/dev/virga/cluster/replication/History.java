package dev.virga.cluster.replication;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.virga.cluster.ring.Arcs;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Checks what clients are told against the promises. Values rise with each write. */
final class History {
  enum Promise {
    /** A write survives its owner at each backup that was recorded as in sync. */
    SURVIVAL,
    /** A registered owner shows the latest value that a client knows of, a later one, or none. */
    FRESHNESS
  }

  /** The cases that the checks are there for. */
  enum Sighting {
    ITEM_SURVIVED_FAILOVER,
    INHERITED_ITEM_READ,
    ITEM_LOST_WITHOUT_BACKUP,
    LIVE_NODE_REMOVED,
    EXPELLED_NODE_ACKNOWLEDGED
  }

  record Violation(Promise promise, String description) {}

  private static final class Key {
    /** The latest value that was acknowledged, or read. */
    int known;

    /** Whether that value has reached the present owner. */
    boolean isIntact;

    Integer inherited;
    final List<SimulatedNode> owners = new ArrayList<>();

    /** Those who took it by a snapshot from before their expulsion. */
    final Set<SimulatedNode> usurpers = new HashSet<>();

    /** The records that had it in sync when its owner was expelled. */
    final List<String> vouchers = new ArrayList<>();
  }

  final Multiset<Sighting> sightings = HashMultiset.create();
  final List<Violation> violations = new ArrayList<>();

  private final World world;
  private final Map<Long, Key> keys = new HashMap<>();
  private int lastValue;

  History(World world) {
    this.world = world;
    world.keys.forEach(key -> keys.put(key, new Key()));
  }

  int nextValue() {
    return ++lastValue;
  }

  /**
   * Returns what to run when the write is acknowledged.
   *
   * <p>Without a fence, nothing stops an expelled node but a successor whose confirmation it needs.
   * So what it acknowledges after another node has taken the key is not promised.
   */
  Runnable beginWrite(SimulatedNode node, long position, int value, List<SimulatedNode> awaited) {
    Key key = keys.get(position);
    int successor = key.owners.lastIndexOf(node) + 1;
    boolean hasOwned = !key.usurpers.contains(node);
    return () -> {
      boolean isExpelled = !node.session.isRegistered();
      boolean hasSuccessor = successor < key.owners.size();
      if (isExpelled
          && (!hasOwned || (hasSuccessor && !awaited.contains(key.owners.get(successor))))) {
        return;
      }
      world.note(node.name + " acknowledges " + value);
      sight(Sighting.EXPELLED_NODE_ACKNOWLEDGED, isExpelled);
      key.isIntact |= !hasSuccessor;
      key.known = Math.max(key.known, value);
    };
  }

  /** Returns what to run when the reply is sent. The value is null for a miss. */
  Runnable beginRead(SimulatedNode node, long position, Integer value) {
    Key key = keys.get(position);
    int known = key.known;
    if (value == null || !node.session.isRegistered()) {
      return () -> {};
    }
    return () -> {
      if (value < known) {
        violate(Promise.FRESHNESS, node.name + " reads " + value + " after " + known, position);
      }
      sight(Sighting.INHERITED_ITEM_READ, value.equals(key.inherited));
      if (node.session.isRegistered()) {
        key.known = Math.max(key.known, value);
      }
    };
  }

  void beforeExpulsion(String owner, Replicas replicas) {
    for (SyncRecord record : replicas.records()) {
      world.keysIn(record.arcsFrom(owner)).forEach(key -> keys.get(key).vouchers.add(record.id()));
    }
  }

  void removed(SimulatedNode node) {
    sight(Sighting.LIVE_NODE_REMOVED, !node.isDead);
  }

  /** A second failure, which may cost hits: the records can be cleared without the heir knowing. */
  void heirLostZooKeeper(Arcs arcs) {
    world.keysIn(arcs).forEach(key -> keys.get(key).vouchers.clear());
  }

  void tookOver(SimulatedNode node, long position, Integer value) {
    world.note(node.name + " takes " + position + " over with " + value);
    Key key = keys.get(position);
    SimulatedSession session = node.session;
    if (!session.isRegistered()) {
      key.usurpers.add(node);
      return;
    }
    key.usurpers.remove(node);
    boolean survived = value != null && value >= key.known;
    boolean isPromised =
        key.isIntact
            && key.vouchers.stream().anyMatch(id -> session.zooKeeper.hasRecord(id, session.id()));
    if (isPromised && !survived) {
      violate(Promise.SURVIVAL, node.name + " inherits " + value + " for " + key.known, position);
    }
    sight(Sighting.ITEM_SURVIVED_FAILOVER, isPromised && survived);
    sight(Sighting.ITEM_LOST_WITHOUT_BACKUP, key.isIntact && !isPromised && !survived);
    key.isIntact &= survived;
    key.inherited = value;
    key.owners.add(node);
    key.vouchers.clear();
  }

  private void sight(Sighting sighting, boolean happened) {
    sightings.add(sighting, happened ? 1 : 0);
  }

  private void violate(Promise promise, String what, long position) {
    Violation violation = new Violation(promise, "key " + position + ": " + what);
    world.note(violation.toString());
    violations.add(violation);
  }
}
