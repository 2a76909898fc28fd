package dev.virga.cluster.membership;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Scope;
import dev.virga.cluster.znode.ZooKeeperClient;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Op;
import org.apache.zookeeper.ZooKeeper;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one member in step with ZooKeeper. On any change, and every second or so anyway, it hands
 * the member a fresh snapshot of what that depends on. The member sees no events, so it can miss or
 * misread none, and a step that fails is simply taken again.
 */
final class Reconciler implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Reconciler.class);

  private static final long TICK_MILLIS = 50;
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
  private static final int POLLS_PER_TIMEOUT = 6;

  /** What is kept in step. */
  interface Member {
    /** What a step from this state would depend on. The state itself may lack some of that. */
    Scope scope(ClusterState state);

    /**
     * Takes the next step from this state. After a change to ZooKeeper it is called again.
     *
     * @return whether the member is now fit to serve by what it has read
     */
    boolean reconcile(ZooKeeper handle, ClusterState state, long readAtNanos)
        throws KeeperException, InterruptedException;

    /** After a pause, ZooKeeper cannot be asked what happened. Called from another thread. */
    void assumeTheWorst();
  }

  final ZooKeeperClient client;
  final Lease lease;

  private final Semaphore pokes = new Semaphore(0);
  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean closed;
  private long wakeAtNanos;

  Reconciler(ClusterConfig config, boolean fenced) {
    lease = new Lease(System::nanoTime, config.sessionTimeout(), fenced);
    client = new ZooKeeperClient(config, this::poke);
  }

  void start(Member member) {
    threads.add(new Thread(() -> keepInStep(member), "virga-membership"));
    threads.add(new Thread(() -> keepLease(member), "virga-lease"));
    for (Thread thread : threads) {
      thread.setDaemon(true);
      thread.start();
    }
  }

  /** Has the state read again soon. From any thread. */
  void poke() {
    if (pokes.availablePermits() == 0) {
      pokes.release();
    }
  }

  /** As {@link #poke}, for a later time. Only from {@link Member#reconcile}. */
  void pokeAt(long nanos) {
    wakeAtNanos = nanos - wakeAtNanos < 0 ? nanos : wakeAtNanos;
  }

  @Override
  public void close() {
    closed = true;
    threads.forEach(Thread::interrupt);
    threads.forEach(Uninterruptibles::joinUninterruptibly);
    client.close();
  }

  /** As {@link #close}, without waiting for threads that may be stuck on the member. */
  void abandon() {
    closed = true;
    client.close();
  }

  private void keepInStep(Member member) {
    boolean wasConnected = true;
    try {
      client.awaitConnection(Duration.ofSeconds(2));
      while (!closed) {
        boolean connected = client.isConnected();
        if (connected && !wasConnected) {
          log.info("Reached ZooKeeper at {}", client.ensemble());
        } else if (wasConnected && !connected) {
          log.warn(
              "Cannot reach ZooKeeper at {}; still trying. Meanwhile {}",
              client.ensemble(),
              client.advice());
        }
        wasConnected = connected;
        wakeAtNanos = System.nanoTime() + client.sessionTimeout().toNanos() / POLLS_PER_TIMEOUT;
        if (connected) {
          step(member);
        }
        if (pokes.tryAcquire(wakeAtNanos - System.nanoTime(), TimeUnit.NANOSECONDS)) {
          pokes.drainPermits();
        }
      }
    } catch (InterruptedException closing) {
      Thread.currentThread().interrupt();
    }
  }

  private void step(Member member) throws InterruptedException {
    long start = System.nanoTime();
    try {
      ZooKeeper handle = client.handle();
      ClusterState state = client.read(handle, member::scope);
      client.protection.follow(handle, state);
      if (member.reconcile(handle, state, start)) {
        keepFenceOpen(handle);
        lease.confirm(start, client.sessionTimeout());
      }
    } catch (KeeperException.NoAuthException e) {
      client.protection.refused();
    } catch (KeeperException | IOException e) {
      log.debug("A step in ZooKeeper failed, and will be taken again: {}", e.toString());
      pokeAt(System.nanoTime() + RETRY_NANOS);
    } catch (RuntimeException | OutOfMemoryError e) {
      log.error("A step in ZooKeeper failed", e);
    }
  }

  /** A check changes nothing, but takes a quorum as any write does. */
  private void keepFenceOpen(ZooKeeper handle) throws KeeperException, InterruptedException {
    if (lease.needsContact()) {
      long start = System.nanoTime();
      handle.multi(List.of(Op.check(client.znodes.nodes(), -1)));
      lease.noteContact(start, client.sessionTimeout());
    }
  }

  /** On a thread of its own, since calls to a ZooKeeper that is out of reach block for seconds. */
  private void keepLease(Member member) {
    while (!closed) {
      try {
        switch (lease.tick()) {
          case VALID -> {
            if (lease.needsContact()) {
              poke();
            }
          }
          case LAPSED -> poke();
          case UNCONFIRMABLE -> {
            member.assumeTheWorst();
            lease.renewUnconfirmed();
          }
        }
      } catch (RuntimeException | OutOfMemoryError e) {
        log.error("Could not renew the lease, and will try again", e);
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(TICK_MILLIS));
    }
  }
}
