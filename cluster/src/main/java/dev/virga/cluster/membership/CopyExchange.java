package dev.virga.cluster.membership;

import dev.virga.cluster.replication.OwnerRules;
import dev.virga.cluster.replication.Replicas;
import dev.virga.cluster.replication.SyncLedger;
import dev.virga.cluster.replication.SyncRecord;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ZooKeeperClient;
import java.util.ArrayList;
import java.util.List;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Op;
import org.apache.zookeeper.ZooKeeper;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out in ZooKeeper what the rules of replication have worked out. */
final class CopyExchange {
  private static final Logger log = LoggerFactory.getLogger(CopyExchange.class);

  private final String name;
  private final ZooKeeperClient client;
  private final Claim claim;
  private final Replicator replicator;
  private final OwnerRules owner;

  /** Whether the last step saw a record of this node's. */
  private boolean hasRecord;

  CopyExchange(String name, ZooKeeperClient client, Claim claim, Replicator replicator) {
    this.name = name;
    this.client = client;
    this.claim = claim;
    this.replicator = replicator;
    this.owner = new OwnerRules(name, replicator.feeds());
  }

  /** If so, a step needs the complete state. */
  boolean isConcernedWith(ClusterState state) {
    return Replicas.askedIn(state) > 0
        || hasRecord
        || replicator.backup().hasRecord()
        || !replicator.feeds().all().isEmpty();
  }

  /**
   * @param isRegistered whether the state shows this process's record
   * @param atRest whether the node has all its items, and no plans to leave
   */
  void step(
      ZooKeeper handle, ClusterState state, long readAtNanos, boolean isRegistered, boolean atRest)
      throws KeeperException, InterruptedException {
    if (!isConcernedWith(state)) {
      return;
    }
    Replicas replicas = replicasIn(state);
    SyncLedger ledger = new ZooKeeperLedger(handle);
    hasRecord = replicas.records().stream().anyMatch(record -> record.holder().equals(name));
    replicator.observe(replicas);
    try {
      if (isRegistered) {
        confirm(handle, replicas, readAtNanos);
        removeTheDead(handle, state, replicas);
        owner.step(replicas, claim.ownership().served(), atRest, ledger);
      }
      replicator.backup().step(replicas, isRegistered, readAtNanos, ledger);
    } catch (KeeperException.BadVersionException | KeeperException.NoNodeException raced) {
      // Another node was quicker, and its change calls for a new step.
    }
  }

  /**
   * To be called before the node gives arcs up, which costs the replies that wait for such a
   * backup. Tells whether the state is now out of date.
   */
  boolean dismissLostBackups(ZooKeeper handle, ClusterState state)
      throws KeeperException, InterruptedException {
    return !replicator.feeds().all().isEmpty()
        && owner.dismissTheLost(
            replicasIn(state), claim.ownership().served(), new ZooKeeperLedger(handle));
  }

  /**
   * For a node that has given all its arcs up. Until they are taken it keeps its turn, which has
   * the takers' requests wait in patience.
   */
  boolean awaitsTakers(ClusterState state) {
    return isConcernedWith(state) && replicasIn(state).holdItemsOf(name);
  }

  void takeOver(ZooKeeper handle, ClusterState state, Arcs gained, Arcs offered)
      throws KeeperException, InterruptedException {
    if (isConcernedWith(state)) {
      replicator.backup().takeOver(gained, offered, replicasIn(state), new ZooKeeperLedger(handle));
    }
  }

  /**
   * Tells whether a node may enter the ring. It would start empty if it took arcs from the dead, so
   * it has their heirs take those first, its own predecessor's too.
   */
  boolean letsHeirsGoFirst(ZooKeeper handle, ClusterState state, boolean hasPredecessor)
      throws KeeperException, InterruptedException {
    if (Replicas.askedIn(state) == 0) {
      return true;
    }
    Replicas replicas = replicasIn(state);
    if (hasPredecessor && replicas.holdItemsOf(name)) {
      handle.multi(removalOf(name, state, replicas));
      return false;
    }
    return !replicas.awaitsHeirs();
  }

  /** With a write, since a leader that has been deposed still answers reads and syncs. */
  private void confirm(ZooKeeper handle, Replicas replicas, long readAtNanos)
      throws KeeperException, InterruptedException {
    SyncRecord own = replicas.recordHeldBy(name);
    if (own != null && replicator.wantsConfirmation()) {
      handle.multi(List.of(Op.check(pathOf(own), own.version())));
      replicator.confirmed(own, readAtNanos);
    }
  }

  /**
   * A refused connection is no proof of death. But a node that is removed by mistake can
   * acknowledge nothing more, since each of its writes needs an heir who has taken over. Only a
   * join at this very moment could give its keys to another.
   */
  private void removeTheDead(ZooKeeper handle, ClusterState state, Replicas replicas)
      throws KeeperException, InterruptedException {
    for (String suspect : replicator.suspects()) {
      ClusterState.Znode record = state.nodes().get(suspect);
      if (record != null
          && !Boolean.parseBoolean(record.fieldsOrNone().text(ClusterState.FENCED))
          && replicas.canLose(suspect)) {
        handle.multi(removalOf(suspect, state, replicas));
        log.warn("Node {} refuses connections, so its backups take over", suspect);
      }
      replicator.suspects().remove(suspect);
    }
  }

  private List<Op> removalOf(String node, ClusterState state, Replicas replicas) {
    List<Op> steps = Registration.removalOf(node, state, client.znodes);
    for (SyncRecord record : replicas.records()) {
      steps.add(
          record.holder().equals(node)
              ? Op.delete(pathOf(record), -1)
              : Op.check(pathOf(record), record.version()));
    }
    return steps;
  }

  private Replicas replicasIn(ClusterState state) {
    return new Replicas(state, state.ring(claim.ownership().ring()));
  }

  private String pathOf(SyncRecord record) {
    return client.znodes.handOver(record.id());
  }

  private final class ZooKeeperLedger implements SyncLedger {
    private final ZooKeeper handle;

    ZooKeeperLedger(ZooKeeper handle) {
      this.handle = handle;
    }

    @Override
    public void create(SyncRecord record) throws KeeperException, InterruptedException {
      handle.multi(
          List.of(
              client.create(pathOf(record), record.toFields().toBytes(), CreateMode.EPHEMERAL)));
    }

    @Override
    public void delete(SyncRecord record) throws KeeperException, InterruptedException {
      handle.delete(pathOf(record), -1);
    }

    @Override
    public void write(List<SyncRecord> records) throws KeeperException, InterruptedException {
      List<Op> steps = new ArrayList<>(List.of(Op.check(client.znodes.node(name), -1)));
      records.forEach(
          record ->
              steps.add(Op.setData(pathOf(record), record.toFields().toBytes(), record.version())));
      handle.multi(steps);
    }
  }
}
