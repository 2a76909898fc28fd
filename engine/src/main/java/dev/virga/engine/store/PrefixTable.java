package dev.virga.engine.store;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Memory;
import org.jspecify.annotations.Nullable;

/**
 * Counts a shard's items by prefix, and flushes them in constant time: a flush only notes a stamp,
 * and an item with that stamp or an earlier one is dead from then on.
 *
 * <p>The table is off-heap like the items, because every key may have a prefix of its own. Callers
 * hold the shard lock.
 */
final class PrefixTable {
  final HashIndex index;

  private final Memory memory;
  private final KeyHasher hasher;
  private final Timeline timeline;
  private long flushAllStamp;
  private long liveItems;
  private long liveBytes;

  PrefixTable(Allocator allocator, KeyHasher hasher, Timeline timeline) {
    this.index = new HashIndex(allocator, hasher);
    this.memory = allocator.memory();
    this.hasher = hasher;
    this.timeline = timeline;
  }

  long liveItems() {
    return liveItems;
  }

  long liveBytes() {
    return liveBytes;
  }

  /** Counts a new item in, or throws {@link NoRoom} having changed nothing. */
  void add(Slice key, Item item, Allocator allocator) {
    Slice prefix = Prefixes.of(key);
    PrefixRecord record = find(prefix);
    if (record == null) {
      index.prepareInsert(allocator);
      record =
          new PrefixRecord(
              Item.allocate(allocator, prefix, ItemType.VALUE, 0, PrefixRecord.BODY_BYTES));
      record.format(flushAllStamp, timeline.unixMillis());
      index.insert(record.item(), hasher.hash(prefix));
    }
    record.addUsers(1);
    count(record, item.type(), 1, item.bytes());
  }

  void remove(Slice key, Item item) {
    Slice prefix = Prefixes.of(key);
    PrefixRecord record = requireNonNull(find(prefix));
    if (item.stamp() > record.flushStamp()) {
      count(record, item.type(), -1, -item.bytes());
    }
    if (record.addUsers(-1) == 0) {
      index.remove(record.item(), hasher.hash(prefix));
      memory.free(record.item().ref);
    }
  }

  /** Notes that a live item gave way to another. */
  void replace(Slice key, Item old, Item successor) {
    PrefixRecord record = requireNonNull(find(Prefixes.of(key)));
    count(record, old.type(), -1, -old.bytes());
    count(record, successor.type(), 1, successor.bytes());
  }

  /** Notes that a live item grew or shrank. */
  void resize(Slice key, ItemType type, long change) {
    count(requireNonNull(find(Prefixes.of(key))), type, 0, change);
  }

  boolean isFlushed(Slice key, long stamp) {
    return stamp <= flushAllStamp || stamp <= requireNonNull(find(Prefixes.of(key))).flushStamp();
  }

  void flushAll(long stamp) {
    flushAllStamp = stamp;
    liveItems = 0;
    liveBytes = 0;
  }

  /** Tells whether there was anything to flush. */
  boolean flush(Slice prefix, long stamp) {
    PrefixRecord record = find(prefix);
    if (record == null) {
      return false;
    }
    PrefixInfo.Usage flushed = record.info().total();
    liveItems -= flushed.items();
    liveBytes -= flushed.bytes();
    record.flush(stamp, timeline.unixMillis());
    return flushed.items() > 0;
  }

  /** Null if the prefix has no item that is not flushed. */
  @Nullable PrefixInfo info(Slice prefix) {
    Item item = index.find(prefix, hasher.hash(prefix));
    return item == null ? null : info(item);
  }

  @Nullable PrefixInfo info(Item record) {
    PrefixInfo info = upToDate(record).info();
    return info.usage().isEmpty() ? null : info;
  }

  private void count(PrefixRecord record, ItemType type, int items, long bytes) {
    record.add(type, items, bytes);
    liveItems += items;
    liveBytes += bytes;
  }

  private @Nullable PrefixRecord find(Slice prefix) {
    Item item = index.find(prefix, hasher.hash(prefix));
    return item == null ? null : upToDate(item);
  }

  /** A flush of everything reaches each record only when that is next used. */
  private PrefixRecord upToDate(Item item) {
    PrefixRecord record = new PrefixRecord(item);
    if (record.flushStamp() < flushAllStamp) {
      record.flush(flushAllStamp, timeline.unixMillis());
    }
    return record;
  }
}
