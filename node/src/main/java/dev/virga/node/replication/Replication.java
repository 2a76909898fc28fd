package dev.virga.node.replication;

import dev.virga.cluster.membership.NodeMembership;
import dev.virga.cluster.replication.BackupRules;
import dev.virga.cluster.replication.OwnerRules;
import dev.virga.cluster.replication.Replicas;
import dev.virga.cluster.replication.SyncRecord;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.engine.transfer.Copies;
import dev.virga.node.handover.Backups;
import dev.virga.node.handover.HandOver;
import dev.virga.node.replication.Batches.Kind;
import dev.virga.protocol.io.Output;
import dev.virga.transport.serve.Listener;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node's part in replication, as an owner and as a backup. It is described in
 * docs/replication.md.
 */
public final class Replication implements Backups, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Replication.class);

  /**
   * A giver waits this part of a request's patience for its backups, since the taker's wait too.
   */
  private static final double DRAIN_SHARE = 0.7;

  /** The node around it. */
  public record Host(
      String name,
      Engine engine,
      Listener listener,
      HandOver handOver,
      Supplier<NodeMembership> membership) {
    Ring ring() {
      return handOver.ownership().ring();
    }

    boolean usesShardKeys() {
      return ring().usesShardKeys();
    }

    Duration sessionTimeout() {
      return membership.get().sessionTimeout();
    }

    void refresh() {
      membership.get().refresh();
    }
  }

  public final StandIn standIn;

  private final Host host;
  private final String zone;
  private final boolean fenced;
  private final FeedSet feeds;
  private final CopyShelf shelf;
  private final BackupRules rules;
  private final DeathWatch deathWatch;
  private volatile @Nullable Replicas lastRead;

  /** Of the group of changes that is open: the copies that its flushes take too. */
  private Arcs orphans = Arcs.NONE;

  public Replication(Host host, String zone, boolean fenced) {
    this.host = host;
    this.zone = zone;
    this.fenced = fenced;
    feeds = new FeedSet(host);
    shelf = new CopyShelf(host);
    rules = new BackupRules(host.name, shelf, () -> UUID.randomUUID().toString());
    deathWatch = new DeathWatch(host::refresh);
    standIn = new StandIn(rules, shelf, host::refresh);
  }

  /** Where replies must wait; null while the node has no backups. */
  public @Nullable ChangeLog changes() {
    return feeds.isActive() ? feeds.changes : null;
  }

  public Intake openIntake() {
    return new Intake(host, rules, shelf, deathWatch::watch);
  }

  public Figures figures() {
    Copies copies = host.engine.copies();
    Replicas replicas = lastRead;
    List<FeedSender> open = feeds.all();
    return new Figures(
        open.size(),
        feeds.changes.locked(() -> open.stream().filter(feed -> feed.backlog.isStalled()).count()),
        open.stream().filter(FeedSender::isFilling).count(),
        replicas == null ? 0 : replicas.backupsMissing(host.name),
        feeds.changes.locked(() -> open.stream().mapToLong(feed -> feed.backlog.bytes()).sum()),
        feeds.sentBytes.sum(),
        feeds.fills.sum(),
        feeds.breaks.sum(),
        copies.items(),
        copies.bytes(),
        copies.evictions(),
        shelf.refused.sum());
  }

  @Override
  public OwnerRules.Feeds feeds() {
    return feeds;
  }

  @Override
  public BackupRules backup() {
    return rules;
  }

  @Override
  public Set<String> suspects() {
    return deathWatch.suspects;
  }

  @Override
  public boolean wantsConfirmation() {
    return standIn.wantsConfirmation();
  }

  @Override
  public void confirmed(SyncRecord record, long sinceNanos) {
    standIn.confirmed(record, sinceNanos);
  }

  @Override
  public void observe(Replicas replicas) {
    lastRead = replicas;
    synchronized (rules) {
      if (rules.orphansIn(host.ring()).isEmpty()) {
        shelf.forgetOrphans();
      }
    }
  }

  @Override
  public Fields facts() {
    return Fields.NONE
        .with(ClusterState.REPLICATES, Batches.FORMAT)
        .with(ClusterState.ZONE, zone)
        .with(ClusterState.FENCED, fenced);
  }

  @Override
  public Arcs inSyncAt(String backup) {
    Replicas replicas = lastRead;
    return feeds.all().stream()
        .filter(feed -> feed.backup().equals(backup) && !feed.isBroken())
        .map(feed -> replicas == null ? Arcs.NONE : replicas.inSync(feed))
        .reduce(Arcs.NONE, Arcs::or);
  }

  @Override
  public void giveUp(Arcs lost) {
    shelf.awaitAdoption();
    List<Backlog> behind =
        feeds.changes.drain(lost, (long) (DRAIN_SHARE * host.handOver.ownership().patienceNanos()));
    if (!behind.isEmpty()) {
      log.warn(
          "A backup lacks changes to keys that this node gives up, so their clients get no reply");
      feeds.changes.abandonReplies();
    }
    for (FeedSender feed : feeds.all()) {
      if (behind.contains(feed.backlog)) {
        feed.breakOff();
      }
      feed.narrow(Arcs.ALL.without(lost));
    }
  }

  @Override
  public void takeOn() {
    shelf.finishInheriting();
  }

  @Override
  public void dropAll(boolean leftTheRing) {
    if (leftTheRing) {
      feeds.abandon();
    } else if (feeds.isActive()) {
      feeds.changes.abandonReplies();
      feeds.changes.distrustAll();
    }
    rules.reset();
    shelf.dropAll();
  }

  @Override
  public boolean isInheriting() {
    synchronized (rules) {
      return !shelf.inherited().isEmpty() || !rules.orphansIn(host.ring()).isEmpty();
    }
  }

  @Override
  public void together(Runnable work) {
    if (!feeds.isActive() && !rules.hasRecord() && !isInheriting()) {
      orphans = Arcs.NONE;
      work.run();
      return;
    }
    // Before the engine's locks, which a backup takes under that of its rules.
    synchronized (rules) {
      orphans = rules.orphansIn(host.ring());
      host.engine
          .copies()
          .exclusively(
              () -> {
                feeds.changes.beginGroup();
                try {
                  work.run();
                } finally {
                  feeds.changes.endGroup();
                }
              });
    }
  }

  @Override
  public <T> T aheadOf(Supplier<T> work) {
    synchronized (rules) {
      return work.get();
    }
  }

  @Override
  public void flushed(Arcs arcs, @Nullable Set<Slice> prefixes) {
    synchronized (rules) {
      shelf.flush(shelf.inherited().and(arcs), prefixes);
      shelf.flushOrphans(orphans.and(arcs), prefixes);
    }
    Output names = new Output();
    Stream.ofNullable(prefixes).flatMap(Set::stream).forEach(name -> Batches.putRun(names, name));
    feeds.changes.recordFor(
        arcs,
        prefixes == null ? Kind.FLUSH_ALL : Kind.FLUSH_PREFIXES,
        its -> Slice.of(its.format()),
        names.written());
  }

  @Override
  public void delayed(Supplier<Slice> orders) {
    if (feeds.isActive()) {
      Slice text = orders.get();
      feeds.changes.recordFor(Arcs.ALL, Kind.DELAYED_FLUSHES, its -> text, Slice.EMPTY);
    }
  }

  @Override
  public void close() {
    deathWatch.close();
    feeds.close();
    shelf.close();
  }
}
