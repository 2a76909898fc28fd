package dev.virga.engine.item;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.LooseItems.Member;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.NoRoom;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Counts a shard's items by prefix, and flushes a prefix in constant time.
 *
 * <p>A prefix with many items here has a {@link PrefixRecord}. A flush only notes a stamp in it,
 * and an item with that stamp or an earlier one is dead from then on. The items of any other prefix
 * are listed one by one, among the {@link LooseItems}. Either way a prefix costs at most some 24
 * bytes for each item, off-heap, since every key may have a prefix of its own.
 *
 * <p>Callers hold the shard lock.
 */
public final class PrefixTable {
  /** One more, and the prefix gets a record. */
  static final int MAX_LOOSE_ITEMS = 4;

  public final HashIndex records;
  public final LooseItems loose;

  private final Memory memory;
  private final KeyHasher hasher;
  private final Deadlines deadlines;
  private long flushAllStamp;
  private long liveItems;
  private long liveBytes;
  private long ownBytes;

  PrefixTable(Allocator allocator, KeyHasher hasher, Deadlines deadlines, int owner) {
    this.memory = allocator.memory();
    this.records = new HashIndex(allocator, hasher, owner);
    this.loose = new LooseItems(memory, owner);
    this.hasher = hasher;
    this.deadlines = deadlines;
  }

  /** Those that are not flushed. */
  public long liveItems() {
    return liveItems;
  }

  public long liveBytes() {
    return liveBytes;
  }

  /** What this table takes for the prefixes of the live items. */
  public long ownBytes() {
    return ownBytes;
  }

  /** Counts a new item in, or throws {@link NoRoom} having changed nothing. */
  void add(Slice key, Item item, Allocator allocator) {
    Slice prefix = Prefixes.of(key);
    PrefixRecord record = find(prefix);
    if (record == null) {
      List<Member> others = loose.of(prefix, positionOf(prefix));
      if (others.size() < MAX_LOOSE_ITEMS) {
        loose.add(item.ref, positionOf(prefix), createdAt(others));
        count(null, item.type(), 1, item.bytes());
        return;
      }
      record = gather(prefix, others, allocator);
    }
    record.addUsers(1);
    count(record, item.type(), 1, item.bytes());
  }

  void remove(Slice key, Item item) {
    Slice prefix = Prefixes.of(key);
    PrefixRecord record = find(prefix);
    if (item.stamp() > flushStampOf(record)) {
      count(record, item.type(), -1, -item.bytes());
    }
    if (record == null) {
      loose.remove(item.ref, positionOf(prefix));
    } else if (record.addUsers(-1) == 0) {
      records.remove(record.item(), hasher.hash(prefix));
      memory.free(record.item().ref);
    }
  }

  /** Notes that a live item gave way to another. */
  void replace(Slice key, Item old, Item successor) {
    Slice prefix = Prefixes.of(key);
    PrefixRecord record = find(prefix);
    count(record, old.type(), -1, -old.bytes());
    count(record, successor.type(), 1, successor.bytes());
    if (record == null) {
      loose.replace(old.ref, successor.ref, positionOf(prefix));
    }
  }

  /** Notes that an item lies at a new ref. */
  void moved(Slice key, int from, int to) {
    Slice prefix = Prefixes.of(key);
    if (find(prefix) == null) {
      loose.replace(from, to, positionOf(prefix));
    }
  }

  /** Notes that a live item grew or shrank. */
  void resize(Slice key, ItemType type, long change) {
    count(find(Prefixes.of(key)), type, 0, change);
  }

  boolean isFlushed(Slice key, long stamp) {
    return stamp <= flushAllStamp || stamp <= flushStampOf(find(Prefixes.of(key)));
  }

  void flushAll(long stamp) {
    flushAllStamp = stamp;
    liveItems = 0;
    liveBytes = 0;
    ownBytes = 0;
  }

  /**
   * Tells whether this left dead items behind.
   *
   * @param remove is to take a loose item out of the shard
   */
  boolean flush(Slice prefix, long stamp, Consumer<Item> remove) {
    PrefixRecord record = find(prefix);
    if (record == null) {
      loose.of(prefix, positionOf(prefix)).forEach(member -> remove.accept(member.item()));
      return false;
    }
    PrefixInfo.Usage flushed = record.info().total();
    liveItems -= flushed.items();
    liveBytes -= flushed.bytes();
    ownBytes -= flushed.items() > 0 ? record.bytes() : 0;
    record.flush(stamp, deadlines.unixMillis());
    return flushed.items() > 0;
  }

  /** Passes this shard's share of a prefix, in parts. None if it has no live item. */
  public void describe(Slice prefix, Consumer<PrefixInfo> parts) {
    PrefixRecord record = find(prefix);
    if (record == null) {
      loose.of(prefix, positionOf(prefix)).forEach(member -> describe(member, parts));
    } else {
      describe(record, parts);
    }
  }

  /** As {@link #describe}, for the prefixes in a stretch of {@link HashIndex#positionOf}. */
  void describeBetween(long from, long to, Consumer<PrefixInfo> parts) {
    records.forEachBetween(from, to, record -> describe(upToDate(record), parts));
    loose.forEachBetween(from, to, member -> describe(member, parts));
  }

  private static void describe(PrefixRecord record, Consumer<PrefixInfo> parts) {
    if (record.liveItems() > 0) {
      parts.accept(record.info());
    }
  }

  private void describe(Member member, Consumer<PrefixInfo> parts) {
    Item item = member.item();
    if (isLive(member)) {
      parts.accept(
          new PrefixInfo(
              Prefixes.of(item.key()),
              Map.of(item.type(), new PrefixInfo.Usage(1, item.bytes())),
              member.createdUnixMillis()));
    }
  }

  /** Makes a record in place of a prefix's loose items. */
  private PrefixRecord gather(Slice prefix, List<Member> members, Allocator allocator) {
    records.prepareInsert(allocator);
    PrefixRecord record =
        new PrefixRecord(
            Item.allocate(allocator, prefix, ItemType.VALUE, 0, PrefixRecord.BODY_BYTES));
    record.format(flushAllStamp, createdAt(members));
    records.insert(record.item(), hasher.hash(prefix));
    record.addUsers(members.size());
    for (Member member : members) {
      Item item = member.item();
      loose.remove(item.ref, positionOf(prefix));
      if (isLive(member)) {
        count(null, item.type(), -1, -item.bytes());
        count(record, item.type(), 1, item.bytes());
      }
    }
    return record;
  }

  private long createdAt(List<Member> members) {
    for (Member member : members) {
      if (isLive(member)) {
        return member.createdUnixMillis();
      }
    }
    return deadlines.unixMillis();
  }

  private boolean isLive(Member member) {
    return member.item().stamp() > flushAllStamp;
  }

  private long flushStampOf(@Nullable PrefixRecord record) {
    return record == null ? flushAllStamp : record.flushStamp();
  }

  private void count(@Nullable PrefixRecord record, ItemType type, int items, long bytes) {
    liveItems += items;
    liveBytes += bytes;
    if (record == null) {
      ownBytes += (long) items * LooseItems.ENTRY_BYTES;
      return;
    }
    boolean wasEmpty = record.liveItems() == 0;
    record.add(type, items, bytes);
    if (wasEmpty != (record.liveItems() == 0)) {
      ownBytes += wasEmpty ? record.bytes() : -record.bytes();
    }
  }

  private long positionOf(Slice prefix) {
    return HashIndex.positionOf(hasher.hash(prefix));
  }

  private @Nullable PrefixRecord find(Slice prefix) {
    Item item = records.find(prefix, hasher.hash(prefix));
    return item == null ? null : upToDate(item);
  }

  /** A flush of everything reaches each record only when that is next used. */
  private PrefixRecord upToDate(Item item) {
    PrefixRecord record = new PrefixRecord(item);
    if (record.flushStamp() < flushAllStamp) {
      record.flush(flushAllStamp, deadlines.unixMillis());
    }
    return record;
  }
}
