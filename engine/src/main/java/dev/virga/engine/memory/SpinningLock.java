package dev.virga.engine.memory;

import java.util.concurrent.locks.ReentrantLock;

/**
 * A lock that spins briefly before it parks. The engine holds locks for well under a microsecond,
 * and parking a thread costs many.
 */
public final class SpinningLock {
  private static final int SPINS = 256;

  private final ReentrantLock lock = new ReentrantLock();

  public void lock() {
    if (!lock.tryLock()) {
      lockContended();
    }
  }

  public boolean tryLock() {
    return lock.tryLock();
  }

  public void unlock() {
    lock.unlock();
  }

  @SuppressWarnings("LockNotBeforeTry") // The caller unlocks.
  private void lockContended() {
    for (int i = 0; i < SPINS; i++) {
      Thread.onSpinWait();
      if (!lock.isLocked() && lock.tryLock()) {
        return;
      }
    }
    lock.lock();
  }
}
