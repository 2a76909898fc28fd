package dev.virga.engine.item;

import java.util.concurrent.atomic.AtomicLong;

/** The part of the memory that sticky items may use, and how much of it they do. Thread-safe. */
public final class StickyAllowance {
  private final AtomicLong usedBytes = new AtomicLong();
  private volatile long limitBytes;

  public StickyAllowance(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  public long limitBytes() {
    return limitBytes;
  }

  public void setLimitBytes(long bytes) {
    limitBytes = bytes;
  }

  public long usedBytes() {
    return usedBytes.get();
  }

  public boolean hasRoom(long bytes) {
    return usedBytes.get() + bytes <= limitBytes;
  }

  void addUsed(long change) {
    usedBytes.addAndGet(change);
  }
}
