package dev.virga.engine.store;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.memory.Memory;

/**
 * What an engine starts with.
 *
 * @param memoryBytes for items and their index
 * @param stickyBytes the part of that which sticky items may use
 * @param evict whether a full engine evicts, or refuses
 * @param itemBytes the largest key-value item
 */
public record EngineConfig(long memoryBytes, long stickyBytes, boolean evict, int itemBytes) {
  public static final long MIN_MEMORY_BYTES = 1 << 20;
  public static final long MAX_MEMORY_BYTES = Memory.MAX_BYTES;
  public static final int MIN_ITEM_BYTES = 20 << 10;
  public static final int MAX_ITEM_BYTES = 128 << 20;

  public EngineConfig {
    checkRange("memory", memoryBytes, MIN_MEMORY_BYTES, MAX_MEMORY_BYTES);
    checkRange("sticky memory", stickyBytes, 0, memoryBytes);
    checkRange("item size", itemBytes, MIN_ITEM_BYTES, MAX_ITEM_BYTES);
  }

  /** Evicts, has no room for sticky items, and takes items of up to 1 MB. */
  public static EngineConfig ofMegabytes(int megabytes) {
    return new EngineConfig((long) megabytes << 20, 0, true, SizeLimits.DEFAULT.itemBytes());
  }

  private static void checkRange(String name, long bytes, long least, long most) {
    if (bytes < least || bytes > most) {
      throw new IllegalArgumentException(
          "%s must be %d to %d bytes, not %d".formatted(name, least, most, bytes));
    }
  }
}
