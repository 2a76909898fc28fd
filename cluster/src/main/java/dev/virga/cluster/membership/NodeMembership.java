package dev.virga.cluster.membership;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.membership.Registration.Standing;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import dev.virga.cluster.znode.Scope;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooKeeper;
import org.jspecify.annotations.Nullable;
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

  private static final Duration HURRIED_LEAVE = Duration.ofSeconds(2);
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  /** Where the node stands, or wants to. */
  public enum Phase {
    JOINING,
    REGISTERED,
    /** Waiting for the lock to leave, or handing its items over. */
    DRAINING,
    /** Out of the ring and empty, until {@link #rejoin}. */
    DETACHED
  }

  /** The answer to {@link #drain}. */
  public enum Drain {
    STARTED,
    NO_OTHER_NODE,
    NO_ZOOKEEPER
  }

  private final String name;
  private final MembershipListener listener;
  private final Reconciler reconciler;
  private final Registration registration;
  private final Claim claim;
  private final ArcExchange exchange;
  private final @Nullable CopyExchange copies;
  private final AtomicReference<Phase> phase = new AtomicReference<>(Phase.JOINING);
  private final CompletableFuture<Boolean> firstRegistered = new CompletableFuture<>();
  private final AtomicReference<CompletableFuture<Drain>> lastDrain =
      new AtomicReference<>(CompletableFuture.completedFuture(Drain.STARTED));
  private final RingChangeLock lock;
  private final boolean cold;

  /** Once it is set, the node is never to come back. */
  private volatile boolean stopping;

  /** Whether it is to leave without the lock, and without its items. */
  private volatile boolean hurried;

  private final LongAdder ringChanges = new LongAdder();
  private volatile boolean rejoinsAfterExpiry = true;
  private boolean warnedOfRival;
  private boolean hasSettled;

  /**
   * Starts to join, and keeps trying. The node must hold its port already: that proves that whoever
   * registered under this name before is dead.
   *
   * @param name the {@code ip:port} at which clients reach the node
   * @param fenced whether the lease ends before ZooKeeper can have expelled the node
   * @param cold whether it joins without the items of its keys
   */
  public NodeMembership(
      ClusterConfig config,
      String name,
      boolean fenced,
      boolean cold,
      MembershipListener listener) {
    this.cold = cold;
    this.name = name;
    this.listener = listener;
    reconciler = new Reconciler(config, fenced);
    registration = new Registration(reconciler.client, name, OwnAddress.hostname());
    lock = new RingChangeLock(reconciler, name);
    claim = new Claim(name, listener, System::nanoTime);
    Replicator replicator = listener.replicator();
    copies =
        replicator == null ? null : new CopyExchange(name, reconciler.client, claim, replicator);
    exchange = new ArcExchange(name, claim, registration, listener, reconciler, copies);
    reconciler.client.protection.onRefusal(firstRegistered::completeExceptionally);
    NodeScope scope = new NodeScope(name, claim, reconciler.client.znodes);
    reconciler.start(
        new Reconciler.Member() {
          @Override
          public Scope scope(ClusterState state) {
            if (copies != null && copies.isConcernedWith(state)) {
              return Scope.EVERYTHING;
            }
            return scope.in(
                state,
                phase() == Phase.JOINING,
                stopping || phase() == Phase.DRAINING || !lastDrain().isDone());
          }

          @Override
          public boolean reconcile(ZooKeeper handle, ClusterState state, long readAtNanos)
              throws KeeperException, InterruptedException {
            return step(handle, state, readAtNanos);
          }

          @Override
          public void assumeTheWorst() {
            log.warn(
                "Paused, and cannot ask ZooKeeper what happened meanwhile: dropping all items");
            listener.dropAll();
          }
        });
  }

  public String name() {
    return name;
  }

  public Ownership ownership() {
    return claim.ownership();
  }

  /** If so, no other node serves a key that the ring of this id gives to this one. */
  public boolean servesShareOf(String ringId) {
    return claim.servesShareOf(ringId);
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
    boolean wasDetached = !stopping && phase.compareAndSet(Phase.DETACHED, Phase.JOINING);
    refresh();
    return wasDetached;
  }

  /**
   * Starts to hand the items over and detach, if ZooKeeper confirms that another node stays. If
   * that one then stops or dies, this one turns back.
   */
  public Drain drain() {
    if (phase() == Phase.DRAINING || phase() == Phase.DETACHED) {
      return Drain.STARTED;
    }
    if (!isConnected()) {
      return Drain.NO_ZOOKEEPER;
    }
    CompletableFuture<Drain> answer =
        lastDrain.updateAndGet(last -> last.isDone() ? new CompletableFuture<>() : last);
    refresh();
    return answer
        .completeOnTimeout(Drain.NO_ZOOKEEPER, sessionTimeout().toNanos(), TimeUnit.NANOSECONDS)
        .join();
  }

  /** Leaves the ring for good: with its items handed over if that takes no longer than this. */
  public void leave(Duration drainTimeout) {
    synchronized (this) {
      stopping = true;
    }
    beginDraining();
    awaitDetached(drainTimeout, true);
    hurry();
    if (!awaitDetached(HURRIED_LEAVE, false) && isConnected()) {
      log.warn("Could not leave the ring in good order");
    }
  }

  /** Has a node that is leaving stop waiting for the lock or its items. */
  public void hurry() {
    hurried = true;
    refresh();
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
    lastDrain().complete(Drain.NO_ZOOKEEPER);
  }

  private void beginDraining() {
    phase.updateAndGet(now -> now == Phase.DETACHED ? now : Phase.DRAINING);
    refresh();
  }

  /** Tells whether it has given the drain up, which a node that is stopping cannot. */
  private synchronized boolean turnBack(Phase to) {
    refresh();
    return !stopping && phase.compareAndSet(Phase.DRAINING, to);
  }

  private CompletableFuture<Drain> lastDrain() {
    return requireNonNull(lastDrain.get());
  }

  /**
   * Without ZooKeeper nothing can be handed over, so it then waits no longer than a hurried leave.
   */
  private boolean awaitDetached(Duration patience, boolean untilHurried) {
    long start = System.nanoTime();
    long connectedAt = start;
    for (long now = start; phase() != Phase.DETACHED; now = System.nanoTime()) {
      connectedAt = isConnected() ? now : connectedAt;
      if (now - start >= patience.toNanos()
          || (untilHurried
              ? hurried || now - connectedAt > HURRIED_LEAVE.toNanos()
              : !isConnected())) {
        return false;
      }
      LockSupport.parkNanos(POLL_NANOS);
    }
    return true;
  }

  private boolean step(ZooKeeper handle, ClusterState state, long readAtNanos)
      throws KeeperException, InterruptedException {
    if (!state.exists()) {
      reconciler.client.createParents(handle, reconciler.client.znodes.parents());
    }
    Standing standing = registration.standing(state, handle.getSessionId());
    if (standing != Standing.HELD && standing != Standing.SURVIVED && !lastDrain().isDone()) {
      grantDrain(); // Outside the ring it has nothing to lose.
    }
    boolean isRegistered = standing == Standing.HELD || standing == Standing.REMOVED;
    if (copies != null && isRegistered && copies.dismissLostBackups(handle, state)) {
      refresh();
      return false;
    }
    switch (standing) {
      case ABSENT, TAKEN -> stepOutside(handle, state, standing == Standing.TAKEN);
      case REMOVED -> stepUnlisted(handle, state, readAtNanos);
      case HELD -> stepInside(handle, state, readAtNanos);
      case SURVIVED -> {
        log.info("Taking over from the last session, which never ended; the items stay");
        registration.register(handle, state, record(), listener.memoryBytes());
      }
    }
    if (copies != null && standing != Standing.SURVIVED) {
      boolean atRest = phase() == Phase.REGISTERED && ownership().isSettled() && listener.isIdle();
      copies.step(handle, state, readAtNanos, isRegistered, atRest);
    }
    Clerk.keepSummary(reconciler.client, handle, state, name, ownership().ring());
    return standing != Standing.SURVIVED;
  }

  private void stepInside(ZooKeeper handle, ClusterState state, long readAtNanos)
      throws KeeperException, InterruptedException {
    if (follow(handle, state, readAtNanos)) {
      exchange.takeOnArcs(handle, state);
      phase.compareAndSet(Phase.JOINING, Phase.REGISTERED);
      if (ownership().isSettled()) {
        registration.writeLog(handle);
      }
      firstRegistered.complete(true);
      answerDrain(handle, state);
    }
    boolean atRest = ownership().isSettled() && listener.isIdle();
    if (phase() != Phase.DRAINING) {
      if (atRest) {
        lock.release(handle, state);
      }
    } else if (hurried || nobodyStays(state)) {
      registration.unlist(handle);
    } else if (atRest && lock.take(handle, state)) {
      leaveUnderLock(handle, state);
    }
  }

  /** Of drains that are asked for at once, each relies on a record that the others would change. */
  private void answerDrain(ZooKeeper handle, ClusterState state)
      throws KeeperException, InterruptedException {
    if (lastDrain().isDone()) {
      return;
    }
    Optional<String> stayer = new Departure(name, state).stayer();
    if (stayer.isEmpty()) {
      if (state.complete()) {
        lastDrain().complete(Drain.NO_OTHER_NODE);
      }
      return;
    }
    registration.publishRelyingOn(
        handle, record().with(ClusterState.DRAINING, true), stayer.get(), state);
    grantDrain();
  }

  private void grantDrain() {
    Phase before = phase();
    beginDraining();
    boolean cameTooLate = !lastDrain().complete(Drain.STARTED);
    if (cameTooLate && before != Phase.DRAINING) {
      turnBack(before);
    }
  }

  /** A node that does not answer may be dead. So this waits until it does, or is expelled. */
  private void leaveUnderLock(ZooKeeper handle, ClusterState state)
      throws KeeperException, InterruptedException {
    if (!new Departure(name, state).hasHeir() && turnBack(Phase.REGISTERED)) {
      log.warn("No other node is left to take the items, so this one stays in the ring");
    } else if (RingChangeLock.isAnsweredByPeersOf(name, state)) {
      registration.unlist(handle);
    }
  }

  /** Out of the ring but still claiming its arcs, so it can give them up in good order. */
  private void stepUnlisted(ZooKeeper handle, ClusterState state, long readAtNanos)
      throws KeeperException, InterruptedException {
    if (phase() == Phase.REGISTERED || phase() == Phase.JOINING) {
      log.warn("This node's znode was deleted; it stays out until `zkensemble rejoin`");
      beginDraining();
    }
    if (follow(handle, state, readAtNanos)
        && claim.claimsNothing()
        && ((listener.isIdle() && (copies == null || !copies.awaitsTakers(state))) || hurried)) {
      registration.withdrawRecord(handle);
    }
  }

  private void stepOutside(ZooKeeper handle, ClusterState state, boolean addressIsTaken)
      throws KeeperException, InterruptedException {
    Phase now = phase();
    if (!claim.claimsNothing()) {
      log.warn("This node is no longer in the ring, so its items may be stale: dropping them");
    }
    if (!claim.claimsNothing() || now == Phase.REGISTERED || now == Phase.DRAINING) {
      claim.forfeit();
    }
    if (now == Phase.JOINING) {
      join(handle, state, addressIsTaken);
      return;
    }
    if (lock.isOurs(state)
        && new Departure(name, state).strandsKeys(listener.failedReceivers())
        && turnBack(Phase.JOINING)) {
      log.warn("All other nodes are stopping or have failed, so this one returns to the ring");
      return;
    }
    lock.release(handle, state);
    if (now != Phase.DETACHED
        && phase.compareAndSet(
            now, now == Phase.REGISTERED && rejoinsAfterExpiry ? Phase.JOINING : Phase.DETACHED)) {
      refresh();
    }
  }

  private void join(ZooKeeper handle, ClusterState state, boolean addressIsTaken)
      throws KeeperException, InterruptedException {
    boolean hasRival = addressIsTaken && registration.hasRegisteredBefore();
    if (hasRival && !warnedOfRival) {
      log.error(
          "Another process has registered as {}; waiting for it to go. Check --advertise", name);
    }
    warnedOfRival = hasRival;
    boolean readsAllClaims = claim.observe(state);
    if (hasRival || (copies != null && !copies.letsHeirsGoFirst(handle, state, addressIsTaken))) {
      return;
    }
    // Replacing a predecessor leaves the ring as it is, and then no items move.
    if (addressIsTaken || (mayEnter(handle, state) && readsAllClaims)) {
      Arcs arcs = claim.expectToJoin(state);
      log.info("Joining, to serve {}", arcs);
      registration.register(handle, state, record(), listener.memoryBytes());
    }
  }

  /** Requests come the moment that it is in the ring, so it waits until it could serve them. */
  private boolean mayEnter(ZooKeeper handle, ClusterState state)
      throws KeeperException, InterruptedException {
    return listener.isPrepared()
        && lease().isValid()
        && (cold || (state.complete() && state.nodes().isEmpty()) || lock.take(handle, state));
  }

  /** Tells whether the claim has caught up with the ring, and the state shows that. */
  private boolean follow(ZooKeeper handle, ClusterState state, long readAtNanos)
      throws KeeperException, InterruptedException {
    Ring before = ownership().ring();
    long graceLeft = claim.follow(state, readAtNanos, !hurried && !nobodyStays(state));
    if (graceLeft > 0) {
      reconciler.pokeAt(System.nanoTime() + graceLeft);
    }
    if (!before.equals(ownership().ring())) {
      ringChanges.increment();
      log.info("The ring is now {}", ownership().ring());
    }
    return exchange.showClaim(handle, state, record()) && graceLeft == 0;
  }

  /** Whether there is nobody to hand items to who would keep them. */
  private boolean nobodyStays(ClusterState state) {
    return stopping && state.complete() && !new Departure(name, state).mayGetHeir();
  }

  /** Being cold is for the first join only: later the node takes items as any other does. */
  private Fields record() {
    return claim
        .record()
        .with(ClusterState.COLD, cold && !everSettled())
        .with(ClusterState.DRAINING, phase() == Phase.DRAINING)
        .with(ClusterState.LEAVING, stopping);
  }

  private boolean everSettled() {
    hasSettled |= !ownership().served().isEmpty() && ownership().isSettled();
    return hasSettled;
  }
}
