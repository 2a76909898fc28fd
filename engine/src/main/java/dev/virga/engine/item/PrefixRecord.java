package dev.virga.engine.item;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.PrefixInfo;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * What one shard knows about one prefix. It is an {@link Item} whose key is the prefix and whose
 * stamp is that of the prefix's last flush. Its body:
 *
 * <pre>
 * 0         8       12           16
 * +---------+-------+------------+--------------------------------------+
 * | created | users | live items | for each type: | items (4) | bytes | |
 * +---------+-------+------------+--------------------------------------+
 * </pre>
 *
 * <p>The items and bytes leave out what has been flushed. The users include it, because the record
 * has to last until the last flushed item is gone.
 */
@SuppressWarnings("EnumOrdinal") // Ordinals never leave this process's memory.
record PrefixRecord(Item item, int body) {
  private static final int USERS_OFFSET = Long.BYTES;
  private static final int LIVE_OFFSET = USERS_OFFSET + Integer.BYTES;
  private static final int USAGE_OFFSET = LIVE_OFFSET + Integer.BYTES;
  private static final int USAGE_BYTES = Integer.BYTES + Long.BYTES;
  private static final List<ItemType> TYPES = List.of(ItemType.values());
  static final int BODY_BYTES = USAGE_OFFSET + TYPES.size() * USAGE_BYTES;

  PrefixRecord(Item item) {
    this(item, item.bodyOffset());
  }

  void format(long flushStamp, long nowUnixMillis) {
    item.page.putInt(body + USERS_OFFSET, 0);
    flush(flushStamp, nowUnixMillis);
  }

  long flushStamp() {
    return item.stamp();
  }

  void flush(long stamp, long nowUnixMillis) {
    item.setStamp(stamp);
    item.page.putLong(body, nowUnixMillis).putInt(body + LIVE_OFFSET, 0);
    for (ItemType type : TYPES) {
      item.page.putInt(usage(type), 0).putLong(usage(type) + Integer.BYTES, 0);
    }
  }

  int liveItems() {
    return item.page.getInt(body + LIVE_OFFSET);
  }

  /** Of the record itself. */
  long bytes() {
    return item.bytes();
  }

  /** Returns the new number. */
  int addUsers(int change) {
    int users = item.page.getInt(body + USERS_OFFSET) + change;
    item.page.putInt(body + USERS_OFFSET, users);
    return users;
  }

  void add(ItemType type, int items, long bytes) {
    int at = usage(type);
    item.page.putInt(body + LIVE_OFFSET, liveItems() + items);
    item.page.putInt(at, item.page.getInt(at) + items);
    item.page.putLong(at + Integer.BYTES, item.page.getLong(at + Integer.BYTES) + bytes);
  }

  PrefixInfo info() {
    Map<ItemType, PrefixInfo.Usage> usage = new EnumMap<>(ItemType.class);
    for (ItemType type : TYPES) {
      int items = item.page.getInt(usage(type));
      if (items > 0) {
        usage.put(
            type, new PrefixInfo.Usage(items, item.page.getLong(usage(type) + Integer.BYTES)));
      }
    }
    return new PrefixInfo(item.key(), usage, item.page.getLong(body));
  }

  private int usage(ItemType type) {
    return body + USAGE_OFFSET + type.ordinal() * USAGE_BYTES;
  }
}
