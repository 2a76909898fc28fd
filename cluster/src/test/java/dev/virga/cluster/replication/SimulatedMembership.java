package dev.virga.cluster.replication;

import dev.virga.cluster.replication.SimulatedZooKeeper.Snapshot;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.zookeeper.KeeperException;

/** Drives the rules in the order of {@code NodeMembership} and {@code CopyExchange}. */
final class SimulatedMembership {
  final Set<String> suspects = new TreeSet<>();

  private final SimulatedNode node;
  private final SimulatedSession session;
  private final World world;
  private final History history;
  private final OwnerRules owner;
  private Ring claimed = Ring.EMPTY;
  private Snapshot unused;
  private long readAtNanos;

  SimulatedMembership(SimulatedNode node, World world, History history) {
    this.node = node;
    this.session = node.session;
    this.world = world;
    this.history = history;
    owner = new OwnerRules(node.name, node);
  }

  /** The snapshot goes stale until the next {@link #step}. */
  void read() {
    if (unused == null && !session.isCutOff) {
      readAtNanos = world.now();
      unused = session.read();
    }
  }

  /** {@code inGrace}: whether it serves on under its old claim, as while routers switch. */
  void step(boolean inGrace) {
    read();
    Snapshot seen = unused;
    unused = null;
    try {
      if (seen != null) {
        reconcile(seen, inGrace);
      }
    } catch (KeeperException e) {
      world.note(node.name + " fails in a step: " + e.code());
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  private void reconcile(Snapshot seen, boolean inGrace)
      throws KeeperException, InterruptedException {
    Znode own = seen.state().nodes().get(node.name);
    boolean isRegistered = own != null && own.session() == session.id();
    if (isRegistered) {
      follow(seen, own, inGrace);
      removeSuspects(seen);
      boolean atRest = node.served.equals(seen.ring().arcsOf(node.name));
      owner.step(seen.replicas(), node.served, atRest, session);
    } else if (!claimed.isEmpty()) {
      claimed = Ring.EMPTY;
      node.forfeit();
    } else {
      join(seen, own != null);
    }
    node.backup.step(seen.replicas(), isRegistered, readAtNanos, session);
  }

  private void join(Snapshot seen, boolean hasPredecessor) throws KeeperException {
    if (hasPredecessor && seen.replicas().holdItemsOf(node.name)) {
      session.call("removes its predecessor", () -> session.zooKeeper.remove(node.name, seen));
    } else if (!seen.replicas().awaitsHeirs()) {
      session.call(
          "registers", () -> session.zooKeeper.register(node.name, session.id(), claim(), seen));
    }
  }

  private void follow(Snapshot seen, Znode own, boolean inGrace)
      throws KeeperException, InterruptedException {
    node.ring = seen.ring();
    if (!claimed.equals(seen.ring())) {
      if (inGrace) {
        return;
      }
      node.giveUp(node.served.without(seen.ring().arcsOf(node.name)));
      claimed = seen.ring();
    }
    if (ClusterState.claims(own.fields(), claimed)) {
      takeUnclaimedArcs(seen);
    } else {
      session.call("claims " + claimed, () -> session.zooKeeper.publish(node.name, claim()));
    }
  }

  private void takeUnclaimedArcs(Snapshot seen) throws KeeperException, InterruptedException {
    Arcs gained = claimed.arcsOf(node.name).without(node.served);
    for (Map.Entry<String, Znode> peer : seen.state().nodes().entrySet()) {
      if (!gained.isEmpty() && !peer.getKey().equals(node.name)) {
        List<String> members = ClusterState.claimedMembers(peer.getValue().fields());
        gained = gained.without(SimulatedZooKeeper.ringOf(members).arcsOf(peer.getKey()));
      }
    }
    if (gained.isEmpty()) {
      return;
    }
    try {
      node.backup.takeOver(gained, Arcs.NONE, seen.replicas(), session);
    } catch (KeeperException.ConnectionLossException e) {
      history.heirLostZooKeeper(gained);
      throw e;
    }
    node.takeOn(gained);
  }

  private void removeSuspects(Snapshot seen) throws KeeperException {
    for (String suspect : List.copyOf(suspects)) {
      if (seen.state().nodes().containsKey(suspect) && seen.replicas().canLose(suspect)) {
        session.call("removes " + suspect, () -> session.zooKeeper.remove(suspect, seen));
        history.removed(world.nodes.get(suspect));
      }
      suspects.remove(suspect);
    }
  }

  private Fields claim() {
    return Fields.NONE
        .with(ClusterState.REPLICATES, 1)
        .with(ClusterState.CLAIM, String.join(",", claimed.members()));
  }
}
