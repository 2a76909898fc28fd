package dev.virga.engine.store;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.memory.Memory;
import org.jspecify.annotations.Nullable;

/**
 * One of a shard's eviction queues, linked through its items. Callers hold the shard lock, but the
 * {@link Reclaimer} reads the totals without it, as hints.
 */
final class ItemQueue {
  private final Memory memory;
  private int newest = NIL;
  private int oldest = NIL;
  private int size;
  private long bytes;
  private long oldestStamp;

  ItemQueue(Memory memory) {
    this.memory = memory;
  }

  int size() {
    return size;
  }

  long bytes() {
    return bytes;
  }

  /** The stamp that the oldest item had when it became the oldest. */
  long oldestStamp() {
    return oldestStamp;
  }

  @Nullable Item oldest() {
    return oldest == NIL ? null : new Item(memory, oldest);
  }

  void add(Item item) {
    item.setNeighbours(NIL, newest);
    join(item.ref, newest);
    newest = item.ref;
    size++;
    bytes += item.bytes();
  }

  void remove(Item item) {
    join(item.newer(), item.older());
    size--;
    bytes -= item.bytes();
  }

  void replace(Item old, Item successor) {
    successor.setNeighbours(old.newer(), old.older());
    join(old.newer(), successor.ref);
    join(successor.ref, old.older());
    bytes += successor.bytes() - old.bytes();
  }

  void addBytes(long change) {
    bytes += change;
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
      oldestStamp = newer == NIL ? 0 : new Item(memory, newer).stamp();
    }
  }
}
