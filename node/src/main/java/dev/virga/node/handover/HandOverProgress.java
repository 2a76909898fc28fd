package dev.virga.node.handover;

import java.util.concurrent.atomic.LongAdder;

/** What a node has given and taken in hand-overs. Thread-safe. */
public final class HandOverProgress {
  public final LongAdder items = new LongAdder();
  public final LongAdder bytes = new LongAdder();

  /** How often a request waited for an old owner. Several connections may share a round trip. */
  public final LongAdder fetches = new LongAdder();

  /** Hand-overs that ended with items left behind. */
  public final LongAdder failures = new LongAdder();

  private volatile long itemsBefore;
  private volatile long bytesBefore;

  void count(boolean completesItem, int partBytes) {
    items.add(completesItem ? 1 : 0);
    bytes.add(partBytes);
  }

  /** Marks the start of a change of the ring. */
  void begin() {
    itemsBefore = items.sum();
    bytesBefore = bytes.sum();
  }

  /** Of the present change, or else the last. */
  public long recentItems() {
    return items.sum() - itemsBefore;
  }

  public long recentBytes() {
    return bytes.sum() - bytesBefore;
  }
}
