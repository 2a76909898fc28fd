package dev.virga.cluster.replication;

import static java.util.function.Predicate.not;

import com.google.common.collect.Maps;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a complete state says about the copies: where they belong, and which are in sync. */
public final class Replicas {
  public static final int MAX = 4;

  private final ClusterState state;
  private final Ring ring;
  private final List<SyncRecord> records;
  private final int count;

  public Replicas(ClusterState state, Ring ring) {
    this.state = state;
    this.ring = ring;
    this.records = SyncRecord.allIn(state);
    this.count = oldNodes().isEmpty() ? askedIn(state) : 0;
  }

  public static int askedIn(ClusterState state) {
    return Math.min(MAX, state.settings().number(ClusterState.REPLICAS, 0));
  }

  /** The members that keep no copies, and would serve an arc without a look at the records. */
  public List<String> oldNodes() {
    return ring.members().stream()
        .filter(member -> !recordOf(member).has(ClusterState.REPLICATES))
        .toList();
  }

  /** Where a member's items belong. */
  public Map<String, Arcs> backupsOf(String owner) {
    return ring.backupsOf(
        owner, count, Maps.toMap(ring.members(), node -> recordOf(node).text(ClusterState.ZONE)));
  }

  public Arcs inSync(String owner, String backup) {
    SyncRecord record = recordHeldBy(backup);
    return record == null ? Arcs.NONE : record.arcsFrom(owner);
  }

  /** Whether a member's items are in sync wherever they belong. */
  public boolean isRepaired(String owner) {
    return backupsMissing(owner) == 0;
  }

  public long backupsMissing(String owner) {
    return backupsOf(owner).entrySet().stream()
        .filter(backup -> !inSync(owner, backup.getKey()).covers(backup.getValue()))
        .count();
  }

  public Arcs inSync(Feed feed) {
    SyncRecord record = recordNamed(feed.recordId());
    return record == null ? Arcs.NONE : record.arcsOf(feed.id()).and(feed.filled());
  }

  /** Whether all that a node may be serving is in sync at those who get it if the node goes. */
  public boolean canLose(String node) {
    Fields record = recordOf(node);
    List<String> claimed =
        ClusterState.claims(record, ring) ? ring.members() : ClusterState.claimedMembers(record);
    Arcs arcs = new Ring(claimed, false).arcsOf(node);
    Ring after = new Ring(ring.members().stream().filter(not(node::equals)).toList(), false);
    return claimed.contains(node)
        && !after.isEmpty()
        && after.members().stream()
            .allMatch(heir -> inSync(node, heir).covers(after.arcsOf(heir).and(arcs)));
  }

  /** The parts of the ring that have no more copies in sync, one more, two more and so on. */
  public List<Double> sharesByCopies() {
    List<Arcs> atLeast = new ArrayList<>(List.of(Arcs.ALL, Arcs.NONE));
    Map<String, Arcs> owned = Maps.toMap(ring.members(), ring::arcsOf);
    for (String backup : ring.members()) {
      Arcs held = Arcs.NONE;
      for (Map.Entry<String, Arcs> owner : owned.entrySet()) {
        held = held.or(inSync(owner.getKey(), backup).and(owner.getValue()));
      }
      for (int copies = atLeast.size() - 1; copies > 0; copies--) {
        atLeast.set(copies, atLeast.get(copies).or(atLeast.get(copies - 1).and(held)));
      }
      if (!atLeast.get(atLeast.size() - 1).isEmpty()) {
        atLeast.add(Arcs.NONE);
      }
    }
    return IntStream.range(0, atLeast.size() - 1)
        .mapToObj(copies -> atLeast.get(copies).without(atLeast.get(copies + 1)).share())
        .toList();
  }

  /** Whether backups hold items of a node that is gone, and have yet to take them over. */
  public boolean awaitsHeirs() {
    return ring.members().stream()
        .flatMap(member -> Stream.ofNullable(recordHeldBy(member)))
        .flatMap(record -> record.entries().values().stream())
        .anyMatch(entry -> !isRegistered(entry.owner()));
  }

  public boolean holdItemsOf(String owner) {
    return ring.members().stream().anyMatch(backup -> !inSync(owner, backup).isEmpty());
  }

  public List<SyncRecord> records() {
    return records;
  }

  /**
   * Empty while no copies are kept. Records are not read then, so those of an earlier generation
   * may have missed a change of owner.
   */
  String generation() {
    return count == 0
        ? ""
        : state.settings().text(ClusterState.REPLICATION) + "/" + ring.usesShardKeys();
  }

  Ring ring() {
    return ring;
  }

  boolean isRegistered(String node) {
    return state.nodes().containsKey(node);
  }

  boolean hasCaughtUp(String member) {
    return ClusterState.claims(recordOf(member), ring);
  }

  public @Nullable SyncRecord recordHeldBy(String backup) {
    return find(record -> record.holder().equals(backup));
  }

  @Nullable SyncRecord recordNamed(String id) {
    return find(record -> record.id().equals(id));
  }

  private @Nullable SyncRecord find(Predicate<SyncRecord> test) {
    return records.stream()
        .filter(test.and(record -> count > 0 && record.generation().equals(generation())))
        .findFirst()
        .orElse(null);
  }

  private Fields recordOf(String node) {
    ClusterState.Znode znode = state.nodes().get(node);
    return znode == null ? Fields.NONE : znode.fieldsOrNone();
  }
}
