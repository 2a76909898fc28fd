package dev.virga.cluster;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.cluster.Registration.Standing;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooKeeper;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a node in the ring, and says which keys it may serve. The protocol is described in
 * docs/membership.md; the rule that keeps owners apart is in {@link Claim}.
 *
 * <p>Curator's {@code PersistentNode} would not do: it takes a predecessor's znode for its own, and
 * registers again before the node could empty itself.
 */
public final class NodeMembership implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(NodeMembership.class);

  /** Where the node stands, or wants to. */
  public enum Phase {
    JOINING,
    REGISTERED,
    /** Out of the ring and empty, until {@link #rejoin}. */
    DETACHED,
    LEAVING,
    LEFT
  }

  private final String name;
  private final Tenant tenant;
  private final Reconciler reconciler;
  private final Registration registration;
  private final Claim claim;
  private final AtomicReference<Phase> phase = new AtomicReference<>(Phase.JOINING);
  private final CompletableFuture<Boolean> firstRegistered = new CompletableFuture<>();
  private final CountDownLatch left = new CountDownLatch(1);
  private final LongAdder ringChanges = new LongAdder();
  private volatile boolean rejoinsAfterExpiry = true;
  private boolean warnedOfRival;

  /**
   * Starts to join, and keeps trying. The node must hold its port already: that proves that whoever
   * registered under this name before is dead.
   *
   * @param name the {@code ip:port} at which clients reach the node
   * @param fenced whether the lease ends when ZooKeeper has been out of reach for its timeout
   */
  public NodeMembership(
      ClusterConfig config, String name, String hostname, boolean fenced, Tenant tenant) {
    this.name = name;
    this.tenant = tenant;
    reconciler = new Reconciler(config, fenced);
    registration = new Registration(reconciler.client, name, hostname);
    claim = new Claim(name, tenant, System::nanoTime);
    reconciler.start(
        new Reconciler.Member() {
          @Override
          public boolean reconcile(ZooKeeper handle, ClusterState state, long readAtNanos)
              throws KeeperException, InterruptedException {
            return step(handle, state, readAtNanos);
          }

          @Override
          public void assumeTheWorst() {
            log.warn(
                "Paused, and cannot ask ZooKeeper what happened meanwhile: dropping all items");
            tenant.keepOnly(Arcs.NONE, false);
          }
        });
  }

  public String name() {
    return name;
  }

  public Ownership ownership() {
    return claim.ownership();
  }

  public Lease lease() {
    return reconciler.lease;
  }

  public long ringChanges() {
    return ringChanges.sum();
  }

  public Phase phase() {
    return requireNonNull(phase.get());
  }

  /** Completes when the node is first in the ring, and has taken on the keys that it can. */
  public CompletableFuture<Boolean> firstRegistered() {
    return firstRegistered;
  }

  /** Has the ring read again, and the node's facts published if they changed. */
  public void refresh() {
    reconciler.poke();
  }

  public boolean isConnected() {
    return reconciler.client.isConnected();
  }

  public Duration sessionTimeout() {
    return reconciler.client.sessionTimeout();
  }

  public String ensemble() {
    return reconciler.client.ensemble();
  }

  /** Moves the session to other servers of the same ensemble. False if they are no valid list. */
  public boolean setEnsemble(String servers) {
    try {
      reconciler.client.setEnsemble(servers);
      return true;
    } catch (IOException | IllegalArgumentException e) {
      log.warn("Could not change the ZooKeeper servers: {}", e.getMessage());
      return false;
    }
  }

  /** ARCUS's {@code zkfailstop}. Without it, a node whose session expired waits to be told. */
  public void setRejoinsAfterExpiry(boolean rejoins) {
    rejoinsAfterExpiry = rejoins;
  }

  /** Starts a detached node on its way back. False if it is not detached. */
  public boolean rejoin() {
    boolean wasDetached = phase.compareAndSet(Phase.DETACHED, Phase.JOINING);
    refresh();
    return wasDetached;
  }

  /** Leaves the ring, and waits until the routers have let go, but no longer than this. */
  public void leave(Duration patience) {
    phase.updateAndGet(now -> now == Phase.LEFT ? now : Phase.LEAVING);
    refresh();
    if (isConnected() && !Uninterruptibles.awaitUninterruptibly(left, patience)) {
      log.warn("Could not leave the ring in good order");
    }
  }

  /** Ends the session at once, from a node that is hung and so serves nobody. */
  public void abandon() {
    reconciler.abandon();
  }

  /** Of the ZooKeeper client. */
  public static String libraryVersion() {
    return org.apache.zookeeper.Version.getVersion();
  }

  /** Ends the session. The node must have stopped serving, or have left. */
  @Override
  public void close() {
    reconciler.close();
    firstRegistered.cancel(false);
  }

  private boolean step(ZooKeeper handle, ClusterState state, long readAtNanos)
      throws KeeperException, InterruptedException {
    Standing standing = registration.standing(state, handle.getSessionId());
    Phase now = phase();
    if (standing == Standing.ABSENT || standing == Standing.TAKEN) {
      stepOutside(handle, state, standing, now);
    } else if (standing == Standing.REMOVED) {
      stepUnlisted(handle, state, now, readAtNanos);
    } else if (now == Phase.LEAVING) {
      registration.unlist(handle);
    } else if (standing == Standing.SURVIVED) {
      log.info("Taking over from the last session, which never ended; the items stay");
      registration.register(handle, state, claim.record(), tenant.memoryBytes());
      return false;
    } else {
      stepInside(handle, state, readAtNanos);
    }
    return true;
  }

  private void stepInside(ZooKeeper handle, ClusterState state, long readAtNanos)
      throws KeeperException, InterruptedException {
    if (!state.exists()) {
      reconciler.client.createParents(handle, reconciler.client.znodes.parents());
    }
    Ring before = ownership().ring();
    boolean graceIsOver = follow(state, readAtNanos);
    if (!before.equals(ownership().ring())) {
      ringChanges.increment();
      log.info("The ring is now {}", ownership().ring());
    }
    Fields record = claim.record();
    if (!record.equals(requireNonNull(state.nodes().get(name)).fields())) {
      registration.publish(handle, record);
    } else if (graceIsOver) {
      claim.widen(state);
      phase.compareAndSet(Phase.JOINING, Phase.REGISTERED);
      firstRegistered.complete(true);
    }
  }

  /** Out of the ring but still claiming its arcs, so it can give them up in good order. */
  private void stepUnlisted(ZooKeeper handle, ClusterState state, Phase now, long readAtNanos)
      throws KeeperException, InterruptedException {
    if (now != Phase.LEAVING && now != Phase.DETACHED && phase.compareAndSet(now, Phase.DETACHED)) {
      log.warn("This node's znode was deleted; it stays out until `zkensemble rejoin`");
    }
    if (follow(state, readAtNanos) && claim.claimsNothing()) {
      registration.withdrawRecord(handle);
    }
  }

  private void stepOutside(ZooKeeper handle, ClusterState state, Standing standing, Phase now)
      throws KeeperException, InterruptedException {
    if (!claim.claimsNothing() || now == Phase.REGISTERED) {
      log.warn("This node is no longer in the ring, so its items may be stale: dropping them");
      claim.forfeit();
    }
    if (now == Phase.REGISTERED) {
      phase.compareAndSet(now, rejoinsAfterExpiry ? Phase.JOINING : Phase.DETACHED);
      refresh();
    } else if (now == Phase.LEAVING) {
      phase.set(Phase.LEFT);
      left.countDown();
    } else if (now == Phase.JOINING
        && standing == Standing.TAKEN
        && registration.hasRegisteredBefore()) {
      if (!warnedOfRival) {
        log.error(
            "Another process has registered as {}; waiting for it to go. Check --advertise", name);
      }
      warnedOfRival = true;
    } else if (now == Phase.JOINING) {
      warnedOfRival = false;
      reconciler.client.createParents(handle, reconciler.client.znodes.parents());
      reconciler.client.guardParents(handle);
      registration.register(handle, state, claim.record(), tenant.memoryBytes());
    }
  }

  /** Tells whether the claim has caught up with the ring. */
  private boolean follow(ClusterState state, long readAtNanos) {
    long graceLeft = claim.follow(state, readAtNanos);
    if (graceLeft > 0) {
      reconciler.pokeAt(System.nanoTime() + graceLeft);
    }
    return graceLeft == 0;
  }
}
