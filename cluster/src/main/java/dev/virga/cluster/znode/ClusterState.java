package dev.virga.cluster.znode;

import com.google.common.base.Splitter;
import dev.virga.cluster.ring.Ring;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A service as ZooKeeper had it at one instant.
 *
 * @param cacheList by child name
 * @param nodes the nodes' own records, by ring name
 * @param routers by address
 * @param hasClients whether any client that hashes by itself has registered
 * @param exists whether all of the service's parent znodes do
 * @param summary what the clerk of a large service says of all records
 * @param complete whether it has all records and offers, or only those in a {@link Scope}
 */
public record ClusterState(
    Map<String, Znode> cacheList,
    Map<String, Znode> nodes,
    Map<String, Znode> routers,
    Map<String, Znode> handOvers,
    Fields settings,
    boolean hasClients,
    boolean exists,
    @Nullable Znode summary,
    boolean complete) {
  /** In the settings, and in a node's record: whether shard keys are in use. */
  public static final String SHARD_KEYS = "shardKeys";

  /** In a node's record: the members of the ring that it may be serving under. */
  public static final String CLAIM = "claim";

  /** In place of that, while there is a summary: the {@link Ring#digest} of that ring. */
  public static final String CLAIM_DIGEST = "claimDigest";

  /** In any record, and in the lock: that its writer knows summaries and digests. */
  public static final String READS_SUMMARY = "readsSummary";

  /**
   * In a router's record: the {@link Ring#id} that it routes by, with no older request in flight.
   */
  public static final String SETTLED_ON = "ring";

  /** Among the hand-overs: the znode of the lock on changes of the ring, and who holds it. */
  public static final String LOCK_NAME = "turn";

  public static final String LOCK_HOLDER = "holder";

  /**
   * In any record: the id of the {@code RingChangeLock} that its writer last saw taken, or nothing.
   */
  public static final String LOCK_ID = "turn";

  /**
   * In a node's record: that it has seen a {@code RingChangeLock}; that it wants no items; that it
   * is on its way out of the ring; that it is stopping, and so will not turn back.
   */
  public static final String ALERT = "alert";

  public static final String COLD = "cold";
  public static final String DRAINING = "draining";
  public static final String LEAVING = "leaving";

  /**
   * In the settings: how many more copies each item has, and a name that is new each time that they
   * are switched on.
   */
  public static final String REPLICAS = "replicas";

  public static final String REPLICATION = "replication";

  /** In a node's record: that its release keeps copies; its zone; that it runs with a fence. */
  public static final String REPLICATES = "replicates";

  public static final String ZONE = "zone";
  public static final String FENCED = "fenced";

  /** In a node's record: the sizes that it accepts. */
  public static final String ITEM_BYTES = "itemBytes";

  /** In any record: Virga's version, and when the process started, in Unix seconds. */
  public static final String VERSION = "version";

  public static final String STARTED = "started";

  public static final String ELEMENT_BYTES = "elementBytes";
  public static final String MAP_FIELDS = "mapFields";

  /**
   * A znode.
   *
   * @param fields null if it is in an unknown format, as all in the cache list are
   * @param session the one that it ends with
   * @param zxid the transaction that last wrote it
   */
  public record Znode(@Nullable Fields fields, long session, int version, long zxid) {
    public Znode(@Nullable Fields fields, long session, int version) {
      this(fields, session, version, 0);
    }

    public Fields fieldsOrNone() {
      return fields == null ? Fields.NONE : fields;
    }
  }

  /** A complete state with no summary. */
  public ClusterState(
      Map<String, Znode> cacheList,
      Map<String, Znode> nodes,
      Map<String, Znode> routers,
      Map<String, Znode> handOvers,
      Fields settings,
      boolean hasClients,
      boolean exists) {
    this(cacheList, nodes, routers, handOvers, settings, hasClients, exists, null, true);
  }

  public Ring ring() {
    return new Ring(members(), usesShardKeys());
  }

  /** As {@link #ring}, but gives {@code known} itself if that is the same ring. */
  public Ring ring(Ring known) {
    return known.members().equals(members()) && known.usesShardKeys() == usesShardKeys()
        ? known
        : ring();
  }

  /** The members of the ring that a node says it is serving under, if it lists them. */
  public static List<String> claimedMembers(Fields record) {
    return Splitter.on(',').omitEmptyStrings().splitToList(record.text(CLAIM));
  }

  /** Whether a node says that it is serving under this ring. */
  public static boolean claims(Fields record, Ring ring) {
    return record.has(CLAIM_DIGEST)
        ? record.text(CLAIM_DIGEST).equals(ring.digest())
        : claimedMembers(record).equals(ring.members())
            && Boolean.parseBoolean(record.text(SHARD_KEYS)) == ring.usesShardKeys();
  }

  public Fields summaryOrNone() {
    return summary == null ? Fields.NONE : summary.fieldsOrNone();
  }

  /** The largest of a size that any node accepts. */
  public int largest(String size, int otherwise) {
    return complete
        ? nodes.values().stream()
            .mapToInt(node -> node.fieldsOrNone().number(size, otherwise))
            .max()
            .orElse(otherwise)
        : summaryOrNone().number(size, otherwise);
  }

  public List<String> members() {
    return cacheList.keySet().stream()
        .map(Znodes::ringName)
        .filter(Objects::nonNull)
        .distinct()
        .sorted()
        .toList();
  }

  public boolean usesShardKeys() {
    return Boolean.parseBoolean(settings.text(SHARD_KEYS));
  }

  /** No fields if nobody holds the lock on changes of the ring. */
  public Fields lock() {
    Znode lock = handOvers.get(LOCK_NAME);
    return lock == null ? Fields.NONE : lock.fieldsOrNone();
  }

  /** Empty if there is none. */
  public String lockHolder() {
    return lock().text(LOCK_HOLDER);
  }
}
