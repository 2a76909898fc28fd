package dev.virga.engine.store;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.item.StickyAllowance;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.operation.ItemLimits;

/** The limits that can change while an engine runs. A setter returns false for a refused value. */
public final class Limits {
  public static final int MAX_COLLECTION_SIZE = 1_000_000;

  private static final int MIN_ELEMENT_BYTES = 1024;

  private final Memory memory;
  private final StickyAllowance sticky;
  private final ItemLimits items;

  Limits(Memory memory, StickyAllowance sticky, ItemLimits items) {
    this.memory = memory;
    this.sticky = sticky;
    this.items = items;
  }

  public long memoryBytes() {
    return memory.limitBytes();
  }

  /** Not below the sticky allowance, nor below what has been taken already. */
  public synchronized boolean setMemoryBytes(long bytes) {
    return bytes >= Math.max(stickyBytes(), EngineConfig.MIN_MEMORY_BYTES)
        && memory.setLimitBytes(bytes);
  }

  public long stickyBytes() {
    return sticky.limitBytes();
  }

  /** From what sticky items use now, up to the memory limit. */
  public synchronized boolean setStickyBytes(long bytes) {
    if (bytes < sticky.usedBytes() || bytes > memoryBytes()) {
      return false;
    }
    sticky.setLimitBytes(bytes);
    return true;
  }

  public SizeLimits sizes() {
    return items.sizes();
  }

  /** From 1 KB to 32 KB. */
  public synchronized boolean setElementBytes(int bytes) {
    if (bytes < MIN_ELEMENT_BYTES || bytes > ItemLimits.MAX_ELEMENT_BYTES) {
      return false;
    }
    items.setElementBytes(bytes);
    return true;
  }

  /** The most elements that a collection of this type can be allowed. */
  public int collectionSize(ItemType type) {
    return items.collectionSize(type);
  }

  /** Only upwards, since collections may be at the present limit; at most a million. */
  public synchronized boolean setCollectionSize(ItemType type, int elements) {
    if (elements <= collectionSize(type) || elements > MAX_COLLECTION_SIZE) {
      return false;
    }
    items.setCollectionSize(type, elements);
    return true;
  }
}
