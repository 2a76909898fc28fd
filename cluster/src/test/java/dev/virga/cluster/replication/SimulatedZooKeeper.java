package dev.virga.cluster.replication;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.zookeeper.KeeperException;

/** One service's ephemeral, versioned znodes. Each change is a transaction: all of it or none. */
final class SimulatedZooKeeper {
  record Snapshot(ClusterState state, Ring ring, Replicas replicas) {}

  private static final LoadingCache<List<String>, Ring> RINGS =
      CacheBuilder.newBuilder().build(CacheLoader.from(members -> new Ring(members, false)));

  /** Parsing the records is the main cost, and all schedules begin with the same states. */
  private static final LoadingCache<ClusterState, Snapshot> SNAPSHOTS =
      CacheBuilder.newBuilder()
          .maximumSize(1000)
          .build(CacheLoader.from(SimulatedZooKeeper::parse));

  private final Map<String, Znode> nodes = new TreeMap<>();
  private final Map<String, Znode> records = new TreeMap<>();
  private final Fields settings;
  private final Consumer<String> beforeExpulsion;

  SimulatedZooKeeper(int replicas, Consumer<String> beforeExpulsion) {
    this.beforeExpulsion = beforeExpulsion;
    settings = Fields.NONE.with(ClusterState.REPLICAS, replicas).with(ClusterState.REPLICATION, 1);
  }

  static Ring ringOf(List<String> members) {
    return RINGS.getUnchecked(members);
  }

  Snapshot snapshot() {
    Map<String, Znode> cacheList = new TreeMap<>();
    nodes.forEach(
        (name, node) -> cacheList.put(name + "-host", new Znode(null, node.session(), 0)));
    return SNAPSHOTS.getUnchecked(
        new ClusterState(
            cacheList,
            new TreeMap<>(nodes),
            Map.of(),
            new TreeMap<>(records),
            settings,
            false,
            true));
  }

  boolean isRegistered(String name, long session) {
    return nodes.containsKey(name) && nodes.get(name).session() == session;
  }

  boolean hasRecord(String id, long session) {
    return records.containsKey(id) && records.get(id).session() == session;
  }

  void expire(String name, long session) {
    if (isRegistered(name, session)) {
      expel(name);
    }
    records.values().removeIf(record -> record.session() == session);
  }

  /** Replaces the predecessor that the snapshot shows, if any. */
  void register(String name, long session, Fields fields, Snapshot seen) throws KeeperException {
    Znode predecessor = seen.state().nodes().get(name);
    if (predecessor != null) {
      check(nodes, name, predecessor.version());
      expel(name);
    }
    if (nodes.putIfAbsent(name, new Znode(fields, session, 0)) != null) {
      throw new KeeperException.NodeExistsException();
    }
  }

  void publish(String name, Fields fields) throws KeeperException {
    check(nodes, name, -1);
    set(nodes, name, fields);
  }

  /** Removes another's znodes, if the records are still as the snapshot has them. */
  void remove(String name, Snapshot seen) throws KeeperException {
    check(nodes, name, seen.state().nodes().get(name).version());
    List<SyncRecord> known = seen.replicas().records();
    for (SyncRecord record : known) {
      check(records, record.id(), record.holder().equals(name) ? -1 : record.version());
    }
    expel(name);
    known.stream()
        .filter(its -> its.holder().equals(name))
        .forEach(its -> records.remove(its.id()));
  }

  void create(SyncRecord record, long session) {
    records.put(record.id(), new Znode(record.toFields(), session, 0));
  }

  void delete(SyncRecord record) throws KeeperException {
    check(records, record.id(), -1);
    records.remove(record.id());
  }

  void write(String writer, List<SyncRecord> changed) throws KeeperException {
    check(nodes, writer, -1);
    for (SyncRecord record : changed) {
      check(records, record.id(), record.version());
    }
    changed.forEach(record -> set(records, record.id(), record.toFields()));
  }

  private void expel(String name) {
    beforeExpulsion.accept(name);
    nodes.remove(name);
  }

  private static void check(Map<String, Znode> znodes, String name, int version)
      throws KeeperException {
    if (!znodes.containsKey(name)) {
      throw new KeeperException.NoNodeException();
    }
    if (version != -1 && znodes.get(name).version() != version) {
      throw new KeeperException.BadVersionException();
    }
  }

  private static void set(Map<String, Znode> znodes, String name, Fields fields) {
    Znode old = znodes.get(name);
    znodes.put(name, new Znode(fields, old.session(), old.version() + 1));
  }

  private static Snapshot parse(ClusterState state) {
    Ring ring = ringOf(state.members());
    return new Snapshot(state, ring, new Replicas(state, ring));
  }
}
