package dev.virga.engine.api;

import java.util.EnumMap;
import java.util.Map;

/** The live items of one prefix. A type without items is absent from {@code usage}. */
public record PrefixInfo(Slice name, Map<ItemType, Usage> usage, long createdUnixMillis) {
  /** A number of items and the memory they take. */
  public record Usage(long items, long bytes) {
    public static final Usage NONE = new Usage(0, 0);

    public Usage plus(Usage other) {
      return new Usage(items + other.items, bytes + other.bytes);
    }
  }

  public Usage of(ItemType type) {
    return usage.getOrDefault(type, Usage.NONE);
  }

  public Usage total() {
    return usage.values().stream().reduce(Usage.NONE, Usage::plus);
  }

  /** Adds the same prefix's share from another shard or node. */
  public PrefixInfo plus(PrefixInfo other) {
    Map<ItemType, Usage> sum = new EnumMap<>(ItemType.class);
    sum.putAll(usage);
    other.usage.forEach((type, share) -> sum.merge(type, share, Usage::plus));
    return new PrefixInfo(name, sum, Math.min(createdUnixMillis, other.createdUnixMillis));
  }
}
