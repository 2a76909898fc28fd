package dev.virga.cluster.replication;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.ring.Arcs;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.zookeeper.KeeperException;
import org.jspecify.annotations.Nullable;

/** Decides whom an owner streams to, and when it may go on without a backup. */
public final class OwnerRules {
  /** An owner's feeds. */
  public interface Feeds {
    /** Those that are not closed. */
    List<? extends Feed> all();

    /** Opens one, or returns null if it is too soon after the last one to this backup broke. */
    @Nullable Feed open(String backup, String recordId);
  }

  private final String name;
  private final Feeds feeds;

  public OwnerRules(String name, Feeds feeds) {
    this.name = name;
    this.feeds = feeds;
  }

  /**
   * Takes the next step from a state that shows the node registered.
   *
   * @param served what the node serves
   * @param atRest whether that is all its share of the ring, and it has all the items
   */
  public void step(Replicas replicas, Arcs served, boolean atRest, SyncLedger ledger)
      throws KeeperException, InterruptedException {
    if (dismissTheLost(replicas, served, ledger) || replicas.generation().isEmpty()) {
      return;
    }
    List<? extends Feed> open = feeds.all();
    Map<String, Arcs> wanted = replicas.backupsOf(name);
    // A backup that is no longer wanted stays until those that take its place are in sync.
    boolean dropsSpares = atRest && replicas.isRepaired(name);
    for (Feed feed : open) {
      Arcs kept = dropsSpares ? wanted.getOrDefault(feed.backup(), Arcs.NONE) : Arcs.ALL;
      record(feed, requireNonNull(replicas.recordNamed(feed.recordId())), served, kept, ledger);
    }
    if (atRest) {
      new TreeMap<>(wanted).forEach((backup, arcs) -> repair(backup, arcs, replicas));
    }
  }

  /** Goes on without the backups that are gone or cut off, and tells whether there were any. */
  public boolean dismissTheLost(Replicas replicas, Arcs served, SyncLedger ledger)
      throws KeeperException, InterruptedException {
    boolean any = false;
    for (Feed feed : feeds.all()) {
      if (feed.isBroken() || replicas.recordNamed(feed.recordId()) == null) {
        dismiss(feed, replicas, served, ledger);
        any = true;
      }
    }
    return any;
  }

  /** What the node no longer serves stays in the record: its next owner relies on that. */
  private void dismiss(Feed feed, Replicas replicas, Arcs served, SyncLedger ledger)
      throws KeeperException, InterruptedException {
    ledger.write(
        replicas.records().stream()
            .filter(record -> record.id().equals(feed.recordId()))
            .map(record -> record.with(feed.id(), name, record.arcsOf(feed.id()).without(served)))
            .toList());
    feed.close();
  }

  private void record(Feed feed, SyncRecord record, Arcs served, Arcs kept, SyncLedger ledger)
      throws KeeperException, InterruptedException {
    Arcs recorded = record.arcsOf(feed.id());
    Arcs inSync = feed.filled().and(kept).or(recorded.without(served));
    if (!inSync.equals(recorded) || !kept.covers(feed.streamed())) {
      ledger.write(List.of(record.with(feed.id(), name, inSync)));
      feed.narrow(kept);
    }
    if (feed.streamed().isEmpty()) {
      feed.close();
    }
  }

  private void repair(String backup, Arcs arcs, Replicas replicas) {
    SyncRecord record = replicas.recordHeldBy(backup);
    if (record == null || !replicas.hasCaughtUp(backup)) {
      return;
    }
    Feed feed =
        feeds.all().stream().filter(open -> open.backup().equals(backup)).findFirst().orElse(null);
    feed = feed == null ? feeds.open(backup, record.id()) : feed;
    if (feed != null && feed.filled().equals(feed.streamed()) && !feed.streamed().covers(arcs)) {
      feed.widen(arcs.without(feed.streamed()));
    }
  }
}
