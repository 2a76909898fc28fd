package dev.virga.cluster;

import dev.virga.cluster.ClusterState.Znode;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooKeeper;

/**
 * The lock under which planned changes of the ring are made one after another, so that each finds
 * the items where the ring says they are. Only hits depend on it, never safety.
 *
 * <p>It also announces the change: a node that sees it starts to check the keys of reads too, and
 * says so in its record. Curator's locks would block the one thread that keeps the membership.
 */
final class Turn {
  static final String NAME = "turn";

  /** A node that takes longer to notice only risks a few misses. */
  private static final long ALERT_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  private final Reconciler reconciler;
  private final String holder;
  private final String path;
  private long takenAtNanos;

  Turn(Reconciler reconciler, String holder) {
    this.reconciler = reconciler;
    this.holder = holder;
    this.path = reconciler.client.znodes.handOvers() + "/" + NAME;
  }

  /** Takes a step towards the turn, and tells whether it is ours and the others are ready. */
  boolean take(ZooKeeper handle, ClusterState state) throws KeeperException, InterruptedException {
    if (!state.handOvers().containsKey(NAME)) {
      takenAtNanos = System.nanoTime();
      handle.multi(
          List.of(
              reconciler.client.create(
                  path, Fields.NONE.with("holder", holder).toBytes(), CreateMode.EPHEMERAL)));
    }
    if (!isOurs(state)) {
      return false;
    }
    long deadline = takenAtNanos + ALERT_WAIT_NANOS;
    boolean ready =
        System.nanoTime() - deadline >= 0
            || state.nodes().values().stream()
                .allMatch(
                    node -> Boolean.parseBoolean(node.fieldsOrNone().text(ClusterState.ALERT)));
    if (!ready) {
      reconciler.pokeAt(deadline);
    }
    return ready;
  }

  void release(ZooKeeper handle, ClusterState state) throws KeeperException, InterruptedException {
    if (isOurs(state)) {
      handle.delete(path, -1);
    }
  }

  /** By name, so that a node inherits the turn of a predecessor that died holding it. */
  private boolean isOurs(ClusterState state) {
    Znode turn = state.handOvers().get(NAME);
    return turn != null && turn.fieldsOrNone().text("holder").equals(holder);
  }
}
