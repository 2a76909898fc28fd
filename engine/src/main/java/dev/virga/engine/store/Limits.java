package dev.virga.engine.store;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.memory.Memory;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/** The limits that can change while an engine runs. A setter returns false for a refused value. */
public final class Limits {
  public static final int MAX_COLLECTION_SIZE = 1_000_000;

  private static final int MIN_ELEMENT_BYTES = 1024;
  static final int MAX_ELEMENT_BYTES = 32_768;

  private final Memory memory;
  private final AtomicLong stickyUsed = new AtomicLong();
  private volatile long stickyBytes;
  private volatile SizeLimits sizes;
  private volatile Map<ItemType, Integer> collectionSizes;

  Limits(EngineConfig config, Memory memory) {
    SizeLimits defaults = SizeLimits.DEFAULT;
    this.memory = memory;
    this.stickyBytes = config.stickyBytes();
    this.sizes = new SizeLimits(config.itemBytes(), defaults.elementBytes(), defaults.mapFields());
    Map<ItemType, Integer> initial = new EnumMap<>(ItemType.class);
    for (ItemType type : EnumSet.complementOf(EnumSet.of(ItemType.VALUE))) {
      initial.put(type, defaults.mapFields());
    }
    this.collectionSizes = initial;
  }

  public long memoryBytes() {
    return memory.limitBytes();
  }

  /** Not below the sticky allowance, nor below what has been taken already. */
  public synchronized boolean setMemoryBytes(long bytes) {
    return bytes >= Math.max(stickyBytes, EngineConfig.MIN_MEMORY_BYTES)
        && memory.setLimitBytes(bytes);
  }

  public long stickyBytes() {
    return stickyBytes;
  }

  /** From what sticky items use now, up to the memory limit. */
  public synchronized boolean setStickyBytes(long bytes) {
    if (bytes < stickyUsed.get() || bytes > memoryBytes()) {
      return false;
    }
    stickyBytes = bytes;
    return true;
  }

  public SizeLimits sizes() {
    return sizes;
  }

  /** From 1 KB to 32 KB. */
  public synchronized boolean setElementBytes(int bytes) {
    if (bytes < MIN_ELEMENT_BYTES || bytes > MAX_ELEMENT_BYTES) {
      return false;
    }
    sizes = new SizeLimits(sizes.itemBytes(), bytes, sizes.mapFields());
    return true;
  }

  /** The most elements that a collection of this type can be allowed. */
  public int collectionSize(ItemType type) {
    return requireNonNull(collectionSizes.get(type));
  }

  /** Only upwards, since collections may be at the present limit; at most a million. */
  public synchronized boolean setCollectionSize(ItemType type, int elements) {
    if (elements <= collectionSize(type) || elements > MAX_COLLECTION_SIZE) {
      return false;
    }
    Map<ItemType, Integer> raised = new EnumMap<>(collectionSizes);
    raised.put(type, elements);
    collectionSizes = raised;
    sizes = new SizeLimits(sizes.itemBytes(), sizes.elementBytes(), collectionSize(ItemType.MAP));
    return true;
  }

  long stickyUsed() {
    return stickyUsed.get();
  }

  boolean hasStickyRoom(long bytes) {
    return stickyUsed.get() + bytes <= stickyBytes;
  }

  void addStickyUsed(long change) {
    stickyUsed.addAndGet(change);
  }
}
