package dev.virga.cluster.membership;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.replication.Replicas;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import dev.virga.cluster.znode.Scope;
import dev.virga.cluster.znode.Znodes;
import dev.virga.cluster.znode.ZooKeeperClient;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Op;
import org.apache.zookeeper.ZooKeeper;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Has a router follow the ring, and tells the nodes when it has caught up. */
public final class RouterMembership implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(RouterMembership.class);

  /** The router, as far as the membership needs to know it. */
  public interface Follower {
    /**
     * Returns once no new request goes by an older ring.
     *
     * @return completes once the requests that did have ended
     */
    CompletableFuture<?> switchTo(Ring ring);

    /** Hears of every reading. */
    void observe(ClusterState state);
  }

  private final String name;
  private final Fields facts;
  private final Follower follower;
  private final Reconciler reconciler;
  private final CompletableFuture<Boolean> firstRead = new CompletableFuture<>();
  private Ring ring = Ring.EMPTY;
  private CompletableFuture<?> settled = CompletableFuture.completedFuture(true);
  private String settledOn = "";
  private long replacedInSession;
  private volatile long reprieveEndNanos = System.nanoTime();

  /** The name is the router's {@code ip:port}. */
  public RouterMembership(ClusterConfig config, String name, Fields facts, Follower follower) {
    this.name = name;
    this.facts = facts;
    this.follower = follower;
    reconciler = new Reconciler(config, false);
    reconciler.start(
        new Reconciler.Member() {
          @Override
          public Scope scope(ClusterState state) {
            if (Replicas.askedIn(state) > 0) {
              return Scope.EVERYTHING; // The status page tells of the copies.
            }
            Znodes znodes = reconciler.client.znodes;
            return Clerk.narrowedTo(List.of(znodes.routers() + "/" + name), state, znodes);
          }

          @Override
          public boolean reconcile(ZooKeeper handle, ClusterState state, long readAtNanos)
              throws InterruptedException {
            follow(state);
            announce(handle, state);
            firstRead.complete(true);
            return true;
          }

          @Override
          public void assumeTheWorst() {
            log.warn(
                "Paused, and cannot ask ZooKeeper what happened meanwhile: keeping the last ring");
          }
        });
  }

  public Lease lease() {
    return reconciler.lease;
  }

  public boolean isConnected() {
    return reconciler.client.isConnected();
  }

  /**
   * For how much longer no node is to be timed out, since a planned change has just begun and nodes
   * may be holding requests for it. Negative if there is none.
   */
  public long reprieveNanos() {
    return reprieveEndNanos - System.nanoTime();
  }

  /** Completes when the router has the ring. */
  public CompletableFuture<Boolean> firstRead() {
    return firstRead;
  }

  @Override
  public void close() {
    reconciler.close();
    firstRead.cancel(false);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A poke cannot fail.
  private void follow(ClusterState state) {
    follower.observe(state);
    Ring latest = state.ring(ring);
    // An empty list may only mean that ZooKeeper lost its data, and it is no use in any case.
    if (!latest.equals(ring) && !latest.isEmpty()) {
      log.info("The ring is now {}", latest);
      if (RingChangeLock.isTaken(state) && !ring.isEmpty()) {
        reprieveEndNanos = System.nanoTime() + Patience.PLANNED_ROUTER_NANOS;
      }
      ring = latest;
      settled = CompletableFuture.allOf(settled, follower.switchTo(ring));
      settled.thenRun(reconciler::poke);
    }
    if (!RingChangeLock.isTaken(state) && reprieveNanos() > Patience.REQUEST_NANOS) {
      reprieveEndNanos = System.nanoTime() + Patience.REQUEST_NANOS; // For replies on their way.
    }
    if (settled.isDone()) {
      settledOn = latest.id();
    }
  }

  /** Best effort: without a record the router still routes, and nodes just do not wait for it. */
  private void announce(ZooKeeper handle, ClusterState state) throws InterruptedException {
    ZooKeeperClient client = reconciler.client;
    String path = client.znodes.routers() + "/" + name;
    Fields record =
        facts
            .with(ClusterState.READS_SUMMARY, true)
            .with(ClusterState.SETTLED_ON, settledOn)
            .with(ClusterState.LOCK_ID, RingChangeLock.idIn(state));
    Znode present = state.routers().get(name);
    try {
      if (present == null) {
        client.createParents(handle, client.znodes.parents());
        handle.multi(List.of(client.create(path, record.toBytes(), CreateMode.EPHEMERAL)));
      } else if (present.session() != handle.getSessionId()) {
        replaceOnce(handle, path, record);
      } else if (!record.equals(present.fields())) {
        handle.setData(path, record.toBytes(), -1);
      }
    } catch (KeeperException.NoAuthException e) {
      client.protection.refused();
    } catch (KeeperException e) {
      log.debug("Could not write this router's record: {}", e.toString());
    }
  }

  /** Once in each session, so that two routers with the same name do not take turns for ever. */
  private void replaceOnce(ZooKeeper handle, String path, Fields record)
      throws KeeperException, InterruptedException {
    if (replacedInSession != handle.getSessionId()) {
      handle.multi(
          List.of(
              Op.delete(path, -1),
              reconciler.client.create(path, record.toBytes(), CreateMode.EPHEMERAL)));
      replacedInSession = handle.getSessionId();
    }
  }
}
