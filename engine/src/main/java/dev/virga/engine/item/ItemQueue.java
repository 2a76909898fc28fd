package dev.virga.engine.item;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.memory.Memory;
import org.jspecify.annotations.Nullable;

/**
 * One of a shard's eviction queues, linked through its items. Callers hold the shard lock, but the
 * {@code Evictor} and the {@link QueueSizer} read the totals without it, as hints.
 */
public final class ItemQueue {
  private final Memory memory;
  private int newest = NIL;
  private int oldest = NIL;
  private int size;
  private long bytes;
  private long waitingSince = Long.MAX_VALUE;
  private long inflowBytes;
  private long evictedBytes;

  ItemQueue(Memory memory) {
    this.memory = memory;
  }

  public int size() {
    return size;
  }

  public long bytes() {
    return bytes;
  }

  /** A stamp from about when the oldest item came; the largest there is, if there is none. */
  public long waitingSince() {
    return waitingSince;
  }

  /** Of all the items that were new to the cache when they came here. */
  long inflowBytes() {
    return inflowBytes;
  }

  long evictedBytes() {
    return evictedBytes;
  }

  void countInflow(long change) {
    inflowBytes += change;
  }

  void countEviction(Item item) {
    evictedBytes += item.bytes();
  }

  public @Nullable Item oldest() {
    return oldest == NIL ? null : new Item(memory, oldest);
  }

  public void add(Item item) {
    item.setNeighbours(NIL, newest);
    join(item.ref, newest);
    newest = item.ref;
    size++;
    bytes += item.bytes();
  }

  public void remove(Item item) {
    join(item.newer(), item.older());
    size--;
    bytes -= item.bytes();
  }

  void replace(Item old, Item successor) {
    successor.setNeighbours(old.newer(), old.older());
    moved(successor);
    bytes += successor.bytes() - old.bytes();
  }

  /** Points an item's neighbours at the place where it now lies. */
  void moved(Item item) {
    join(item.newer(), item.ref);
    join(item.ref, item.older());
  }

  void addBytes(long change) {
    bytes += change;
    inflowBytes += Math.max(0, change);
  }

  private void join(int newer, int older) {
    if (newer == NIL) {
      newest = older;
    } else {
      memory.putInt(newer, Item.OLDER_OFFSET, older);
    }
    if (older != NIL) {
      memory.putInt(older, Item.NEWER_OFFSET, newer);
    } else {
      oldest = newer;
      waitingSince = newer == NIL ? Long.MAX_VALUE : cameAt(new Item(memory, newer));
    }
  }

  /** An item with hits may have a later stamp than those behind it, and must not hold them up. */
  private static long cameAt(Item item) {
    return item.hits() == 0 ? item.stamp() : 0;
  }
}
