package dev.virga.node.replication;

import com.google.common.primitives.Longs;
import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Journal;
import dev.virga.node.handover.RingKeys;
import dev.virga.node.replication.Batches.Kind;
import dev.virga.transport.socket.Gate;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Numbers a node's changes, queues each for the backups of its key, and lets a reply go once they
 * have all changes up to it. Thread-safe. Its lock is taken under the engine's, and never the other
 * way round.
 *
 * <p>A backup that is silent for a moment must not hold up the whole node. So once it is
 * <em>stalled</em>, new requests do not wait for it, and those that would depend on it are refused.
 */
public final class ChangeLog implements Journal, Gate {
  private static final Logger log = LoggerFactory.getLogger(ChangeLog.class);

  /** What all queues together may hold. Their arrays double, and take the heap from clients. */
  private static final long QUEUED_BYTES = Runtime.getRuntime().maxMemory() / 16;

  /** With this much queued for a backup, writes to its keys wait. */
  private static final int CROWDED_BYTES = 1 << 20;

  /** This much is sent without waiting for the end of a client's batch. */
  private static final int URGENT_BYTES = 64 << 10;

  /** Breaks the promise on purpose, so that the tests can show that they would notice. */
  private static final boolean ACKNOWLEDGES_EARLY =
      Boolean.getBoolean("virga.unsafe.acknowledgeEarly");

  /** How a key's backups stand to a request. */
  public enum Standing {
    FINE,
    CROWDED,
    STALLED
  }

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition confirmations = lock.newCondition();
  private final List<Backlog> backlogs = new ArrayList<>();
  private final BooleanSupplier usesShardKeys;
  private List<Runnable> waiters = new ArrayList<>();
  private int openGroups;

  private volatile long lastNumber;

  /** No backup lacks a change up to this one. */
  private volatile long confirmed;

  /** Requests that entered before this number get no reply. */
  private volatile long abandonedAt;

  private volatile boolean isTroubled;

  ChangeLog(BooleanSupplier usesShardKeys) {
    this.usesShardKeys = usesShardKeys;
  }

  /** If not, every {@link #standingOf} is fine. To be asked after {@link #enter}. */
  public boolean isTroubled() {
    return isTroubled;
  }

  public Standing standingOf(long position, boolean writes) {
    return locked(
        () -> {
          Standing worst = Standing.FINE;
          for (Backlog backlog : backlogs) {
            if (backlog.isStalled()
                && backlog.counted.contains(position)
                && (writes || backlog.mayHaveChangeAt(position))) {
              return Standing.STALLED;
            }
            if (writes && isCrowded(backlog) && backlog.streamed.contains(position)) {
              worst = Standing.CROWDED;
            }
          }
          return worst;
        });
  }

  @Override
  public void record(Slice key, Slice change) {
    long position = RingKeys.positionOf(key, usesShardKeys.getAsBoolean());
    boolean isShown = !change.equals(USED);
    lock.lock();
    try {
      for (int i = 0; i < backlogs.size(); i++) {
        Backlog backlog = backlogs.get(i);
        if (backlog.streamed.contains(position)) {
          backlog.put(Kind.CHANGE, position, key, change);
          if (isShown && backlog.counted.contains(position)) {
            backlog.noteChangeAt(position);
            // Any request may evict, and must not wait for a stalled backup on that account.
            await(backlog, !change.equals(REMOVED));
          }
          noteGrowth(backlog);
        }
      }
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void beginGroup() {
    run(() -> openGroups++);
  }

  @Override
  public void endGroup() {
    run(
        () -> {
          openGroups--;
          for (Backlog backlog : backlogs) {
            if (openGroups == 0 && backlog.wantsBatch) {
              backlog.beginSending();
              backlog.hasWork.signal();
            }
          }
        });
  }

  @Override
  public void miss(Throwable cause) {
    distrustAll();
    log.error("A change could not be queued, so all backups are filled anew", cause);
  }

  /** Has all later replies wait until the node has recorded that it goes on without its backups. */
  void distrustAll() {
    run(
        () -> {
          for (Backlog backlog : backlogs) {
            backlog.isBroken = true;
            await(backlog, true);
            backlog.hasWork.signal();
          }
        });
  }

  @Override
  public long enter() {
    return lastNumber;
  }

  @Override
  public long leave() {
    long number = lastNumber;
    if (number > confirmed) {
      run(this::wakeSenders);
    }
    return number;
  }

  @Override
  public Verdict judge(long entered, long left, boolean isShared, Runnable onChange) {
    // In this order, since replies are abandoned before their backups are let go.
    if ((left <= confirmed || ACKNOWLEDGES_EARLY) && entered >= abandonedAt) {
      return Verdict.PASS;
    }
    return locked(
        () -> {
          if (entered < abandonedAt) {
            return Verdict.NEVER;
          }
          Verdict verdict = Verdict.PASS;
          for (Backlog backlog : backlogs) {
            if (backlog.firstAwaited() <= left && entered < backlog.stalledAt) {
              if (isShared && backlog.isStalled()) {
                return Verdict.NEVER;
              }
              verdict = Verdict.WAIT;
            }
          }
          if (verdict == Verdict.WAIT) {
            waiters.add(onChange);
          }
          return verdict;
        });
  }

  /** Queues a record for each backup that has any of these arcs, and gives it its part of them. */
  void recordFor(Arcs arcs, Kind kind, Function<Arcs, Slice> first, Slice second) {
    run(
        () -> {
          for (Backlog backlog : backlogs) {
            Arcs its = backlog.streamed.and(arcs);
            if (!its.isEmpty()) {
              backlog.put(kind, 0, first.apply(its), second);
              if (!backlog.counted.isEmpty()) {
                await(backlog, true);
              }
              backlog.hasWork.signal();
            }
          }
        });
  }

  /** Queues a part of an item that no reply waits for. */
  void fill(Backlog backlog, long position, Slice key, Slice part) {
    run(
        () -> {
          if (backlog.streamed.contains(position)) {
            backlog.put(Kind.CHANGE, position, key, part);
          }
        });
  }

  Backlog open(Slice hello, Slice recordId) {
    Backlog backlog = new Backlog(lock.newCondition());
    backlog.put(Kind.HELLO, 0, hello, recordId);
    run(
        () -> {
          backlogs.add(backlog);
          long share =
              Longs.constrainToRange(
                  QUEUED_BYTES / backlogs.size(), 4L * CROWDED_BYTES, Batches.MAX_QUEUED_BYTES);
          backlogs.forEach(each -> each.limitBytes = share);
        });
    return backlog;
  }

  /** Changes what a backup is sent. */
  void stream(Backlog backlog, UnaryOperator<Arcs> change) {
    update(
        () -> {
          Arcs arcs = change.apply(backlog.streamed);
          if (!arcs.equals(backlog.streamed)) {
            backlog.streamed = arcs;
            backlog.counted = backlog.counted.and(arcs);
            backlog.put(Kind.ARCS, 0, Slice.of(arcs.format()), Slice.EMPTY);
            backlog.hasWork.signal();
          }
        });
  }

  /** Has replies wait for these arcs too. */
  void count(Backlog backlog, Arcs arcs) {
    run(() -> backlog.counted = backlog.counted.or(arcs.and(backlog.streamed)));
  }

  /** The next batch, which is empty if nothing came in time. Null once the stream is broken. */
  @Nullable Slice take(Backlog backlog, long patienceNanos) throws InterruptedException {
    lock.lock();
    try {
      long nanosLeft = patienceNanos;
      while (nanosLeft > 0 && !backlog.isBroken && !isUrgent(backlog)) {
        nanosLeft = backlog.hasWork.awaitNanos(nanosLeft);
      }
      if (openGroups == 0) {
        backlog.beginSending();
      }
      while (!backlog.isSending && !backlog.isBroken) {
        backlog.wantsBatch = true;
        backlog.hasWork.await();
      }
      return backlog.isBroken ? null : backlog.sent.records.written();
    } finally {
      lock.unlock();
    }
  }

  /** Notes that the backup has applied the batch that was last taken. */
  void confirm(Backlog backlog) {
    update(
        () -> {
          backlog.endSending();
          backlog.stalledAt = Backlog.NEVER;
        });
  }

  void breakOff(Backlog backlog) {
    update(
        () -> {
          backlog.isBroken = true;
          backlog.hasWork.signal();
        });
  }

  /** Goes on without a backup. */
  void close(Backlog backlog) {
    breakOff(backlog);
    update(() -> backlogs.remove(backlog));
  }

  /** Has no reply sent that may still be waiting. */
  void abandonReplies() {
    update(
        () -> {
          if (backlogs.stream().anyMatch(backlog -> backlog.firstAwaited() != Backlog.NEVER)) {
            abandonedAt = nextNumber();
          }
        });
  }

  /**
   * Waits until the backups of these arcs have all changes so far, and returns those who do not.
   */
  List<Backlog> drain(Arcs arcs, long patienceNanos) {
    lock.lock();
    try {
      long number = lastNumber;
      wakeSenders();
      for (long nanosLeft = patienceNanos; ; nanosLeft = confirmations.awaitNanos(nanosLeft)) {
        List<Backlog> behind =
            backlogs.stream()
                .filter(backlog -> backlog.firstAwaited() <= number)
                .filter(backlog -> !backlog.counted.and(arcs).isEmpty())
                .toList();
        if (nanosLeft <= 0 || behind.stream().allMatch(backlog -> backlog.isBroken)) {
          return behind;
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return List.copyOf(backlogs);
    } finally {
      lock.unlock();
    }
  }

  /**
   * Notes the passing of a moment, and returns for how many the backup has now been silent. A pause
   * of this process is one moment, and so is not held against the backup.
   */
  int tick(Backlog backlog) {
    return locked(() -> backlog.silentTicks += backlog.isSending || backlog.isBroken ? 1 : 0);
  }

  /** Tells whether that is news. Only from the thread that ticks. */
  boolean stall(Backlog backlog) {
    if (locked(backlog::isStalled)) {
      return false;
    }
    update(
        () -> {
          if (backlog.silentTicks > 0) {
            isTroubled = true;
            backlog.stalledAt = nextNumber();
          }
        });
    return true;
  }

  <T> T locked(Supplier<T> work) {
    lock.lock();
    try {
      return work.get();
    } finally {
      lock.unlock();
    }
  }

  private void run(Runnable work) {
    lock.lock();
    try {
      work.run();
    } finally {
      lock.unlock();
    }
  }

  /** Runs work that may let replies go. */
  private void update(Runnable work) {
    List<Runnable> woken;
    lock.lock();
    try {
      work.run();
      long upTo = lastNumber;
      boolean troubled = false;
      for (Backlog backlog : backlogs) {
        upTo = Math.min(upTo, backlog.firstAwaited() - 1);
        troubled |= backlog.isStalled() || isCrowded(backlog);
      }
      confirmed = upTo;
      isTroubled = troubled;
      confirmations.signalAll();
      woken = waiters;
      waiters = new ArrayList<>();
    } finally {
      lock.unlock();
    }
    woken.forEach(Runnable::run);
  }

  /** {@code evenIfStalled}: for what was admitted just before a stall, or is never refused. */
  private void await(Backlog backlog, boolean evenIfStalled) {
    long number = nextNumber();
    backlog.await(number);
    if (evenIfStalled && backlog.isStalled()) {
      backlog.stalledAt = number;
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  private long nextNumber() {
    return ++lastNumber;
  }

  private void noteGrowth(Backlog backlog) {
    if (backlog.queued.records.length() >= URGENT_BYTES) {
      backlog.hasWork.signal();
      isTroubled = isTroubled || isCrowded(backlog);
    }
  }

  private void wakeSenders() {
    for (Backlog backlog : backlogs) {
      if (backlog.queued.firstAwaited != Backlog.NEVER) {
        backlog.hasWork.signal();
      }
    }
  }

  private static boolean isUrgent(Backlog backlog) {
    return backlog.queued.firstAwaited != Backlog.NEVER
        || backlog.queued.records.length() >= URGENT_BYTES
        || !backlog.streamed.equals(backlog.announced);
  }

  private static boolean isCrowded(Backlog backlog) {
    return backlog.queued.records.length() > CROWDED_BYTES
        && !backlog.isStalled()
        && !backlog.isBroken;
  }
}
