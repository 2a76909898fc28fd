package dev.virga.node.replication;

import dev.virga.cluster.replication.BackupRules;
import dev.virga.cluster.replication.SyncRecord;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Tells whether a backup may answer a read in place of its silent owner. Thread-safe. */
public final class StandIn {
  /** The answer for one key. */
  public enum Answer {
    YES,
    NO,
    /** ZooKeeper is being asked. */
    NOT_YET
  }

  private record Confirmation(SyncRecord record, long sinceNanos) {}

  private final BackupRules rules;
  private final CopyShelf shelf;
  private final Runnable askZooKeeper;
  private final AtomicBoolean isWanted = new AtomicBoolean();
  private volatile @Nullable Confirmation last;

  StandIn(BackupRules rules, CopyShelf shelf, Runnable askZooKeeper) {
    this.rules = rules;
    this.shelf = shelf;
    this.askZooKeeper = askZooKeeper;
  }

  /** One confirmation serves all requests that arrived before it was asked for. */
  public Answer mayRead(long position, long arrivedAtNanos) {
    Confirmation confirmation = last;
    if (confirmation == null || confirmation.sinceNanos - arrivedAtNanos < 0) {
      if (!rules.hasRecord()) {
        return Answer.NO;
      }
      isWanted.set(true);
      askZooKeeper.run();
      return Answer.NOT_YET;
    }
    synchronized (rules) {
      String stream = rules.sourceOf(position, confirmation.record);
      return stream == null || shelf.awaitsFlushFrom(stream) ? Answer.NO : Answer.YES;
    }
  }

  boolean wantsConfirmation() {
    return isWanted.getAndSet(false);
  }

  void confirmed(SyncRecord record, long sinceNanos) {
    last = new Confirmation(record, sinceNanos);
  }
}
