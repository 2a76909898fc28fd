package dev.virga.engine.memory;

import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/**
 * A reentrant lock that spins briefly before it parks. The engine holds locks for well under a
 * microsecond, and parking a thread costs many.
 */
public final class SpinningLock {
  private static final int SPINS = 256;

  private final StampedLock lock = new StampedLock();

  /** Read without the lock, but a thread can find itself here only if it put itself here. */
  private @Nullable Thread owner;

  private int reentries;

  public void lock() {
    if (!tryLock()) {
      lockContended();
      owner = Thread.currentThread();
    }
  }

  public boolean tryLock() {
    if (lock.tryWriteLock() != 0) {
      owner = Thread.currentThread();
      return true;
    }
    if (Thread.currentThread().equals(owner)) {
      reentries++;
      return true;
    }
    return false;
  }

  public void unlock() {
    if (reentries > 0) {
      reentries--;
    } else {
      owner = null;
      lock.tryUnlockWrite();
    }
  }

  /** To be taken before reading without the lock, and passed to {@link #wasFreeSince} after. */
  public long version() {
    return lock.tryOptimisticRead();
  }

  public boolean wasFreeSince(long version) {
    return lock.validate(version);
  }

  private void lockContended() {
    for (int i = 0; i < SPINS; i++) {
      Thread.onSpinWait();
      if (lock.tryWriteLock() != 0) {
        return;
      }
    }
    lock.writeLock();
  }
}
