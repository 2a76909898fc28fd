package dev.virga.cluster.membership;

import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooKeeper;

/**
 * The lock under which planned changes of the ring are made one after another, so that each finds
 * the items where the ring says they are. Only hits depend on it, never safety.
 *
 * <p>It also announces the change. A node that sees it starts to check the keys of reads too, and
 * nodes and routers answer it in their records. Curator's locks would block the one thread that
 * keeps the membership.
 */
final class RingChangeLock {
  private static final String ID = "id";

  /** Whoever takes longer to answer may be dead, and is not waited for when the ring changes. */
  private static final long ANSWER_WAIT_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Reconciler reconciler;
  private final String holder;
  private final String path;
  private long takenAtNanos;

  RingChangeLock(Reconciler reconciler, String holder) {
    this.reconciler = reconciler;
    this.holder = holder;
    this.path = reconciler.client.znodes.lock();
  }

  static boolean isTaken(ClusterState state) {
    return state.handOvers().containsKey(ClusterState.LOCK_NAME);
  }

  /** What a record says in answer to the present lock. */
  static String idIn(ClusterState state) {
    return state.lock().text(ID);
  }

  /** A node of the first release says only that it has seen some lock, and a router nothing. */
  static boolean isAnsweredBy(Znode member, ClusterState state) {
    Fields record = member.fieldsOrNone();
    boolean namesTurns = !idIn(state).isEmpty() && record.has(ClusterState.LOCK_ID);
    return namesTurns
        ? record.text(ClusterState.LOCK_ID).equals(idIn(state))
        : isTaken(state) && Boolean.parseBoolean(record.text(ClusterState.ALERT));
  }

  /** Leaves out records in an unknown format, which could never answer. */
  static boolean isAnsweredByPeersOf(String name, ClusterState state) {
    if (!state.complete()) {
      return Summary.saysLockIsAnswered(state);
    }
    return isTaken(state)
        && state.nodes().entrySet().stream()
            .filter(node -> !node.getKey().equals(name) && node.getValue().fields() != null)
            .allMatch(node -> isAnsweredBy(node.getValue(), state));
  }

  /**
   * Takes a step towards the lock, and tells whether it is ours and the others have answered, or
   * have had their time.
   */
  boolean take(ZooKeeper handle, ClusterState state) throws KeeperException, InterruptedException {
    if (!isTaken(state)) {
      takenAtNanos = System.nanoTime();
      Fields lock =
          Fields.NONE
              .with(ClusterState.LOCK_HOLDER, holder)
              .with(ID, UUID.randomUUID())
              .with(ClusterState.READS_SUMMARY, true);
      handle.multi(List.of(reconciler.client.create(path, lock.toBytes(), CreateMode.EPHEMERAL)));
    }
    if (!isOurs(state)) {
      return false;
    }
    long deadline = takenAtNanos + ANSWER_WAIT_NANOS;
    boolean ready =
        System.nanoTime() - deadline >= 0
            || (isAnsweredByPeersOf(holder, state)
                && isAnsweredByRouters(state)
                && (state.summary() == null || Summary.saysLockIsAnswered(state)));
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

  /** By name, so that a node inherits the lock of a predecessor that died holding it. */
  boolean isOurs(ClusterState state) {
    return state.lockHolder().equals(holder);
  }

  private static boolean isAnsweredByRouters(ClusterState state) {
    return state.routers().values().stream()
        .filter(router -> router.fieldsOrNone().has(ClusterState.LOCK_ID))
        .allMatch(router -> isAnsweredBy(router, state));
  }
}
