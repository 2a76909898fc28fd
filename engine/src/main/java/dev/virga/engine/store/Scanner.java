package dev.virga.engine.store;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Lists keys and prefixes a page at a time, with no state but the cursor.
 *
 * <p>A cursor is a position in hash order (see {@link HashIndex#forEachBetween}), cut to 24 bits so
 * that a router can put a node's number in the rest. Whatever exists throughout a scan is listed
 * exactly once.
 */
final class Scanner {
  private static final int CURSOR_BITS = 24;
  private static final long CURSOR_END = 1L << CURSOR_BITS;
  private static final long POSITIONS = 1L << Integer.SIZE;

  private final Shards shards;
  private final Timeline timeline;

  Scanner(Shards shards, Timeline timeline) {
    this.shards = shards;
    this.timeline = timeline;
  }

  /** Goes through the shards one after another. */
  ScanPage<KeyInfo> keys(long cursor, int count) {
    long perShard = CURSOR_END / shards.all.length;
    long scale = POSITIONS / perShard;
    List<KeyInfo> page = new ArrayList<>();
    long at = cursor;
    for (long left = count; left > 0 && at < CURSOR_END; ) {
      Shard shard = shards.all[(int) (at / perShard)];
      long from = at % perShard;
      shard.lock();
      try {
        long width = Math.min(perShard - from, widthFor(left, shard.index.size(), perShard));
        shard.index.forEachBetween(
            from * scale, (from + width) * scale, item -> list(shard, item, page));
        left -= (shard.index.size() * width + perShard - 1) / perShard;
        at += width;
      } finally {
        shard.unlock();
      }
    }
    return new ScanPage<>(page, at < CURSOR_END ? at : 0);
  }

  /** Takes the same stretch of every shard, since a prefix has a record in each. */
  ScanPage<PrefixInfo> prefixes(long cursor, int count) {
    long records = shards.sum(shard -> shard.prefixes.index.size());
    long scale = POSITIONS / CURSOR_END;
    long end =
        Math.min(
            CURSOR_END, cursor + widthFor((long) count * shards.all.length, records, CURSOR_END));
    Map<Slice, PrefixInfo> page = new LinkedHashMap<>();
    shards.forEach(
        shard ->
            shard.prefixes.index.forEachBetween(
                cursor * scale,
                end * scale,
                record -> {
                  PrefixInfo info = shard.prefixes.info(record);
                  if (info != null) {
                    page.merge(info.name(), info, PrefixInfo::plus);
                  }
                }));
    return new ScanPage<>(List.copyOf(page.values()), end < CURSOR_END ? end : 0);
  }

  /** The stretch of {@code span} that should hold {@code wanted} of {@code size} entries. */
  private static long widthFor(long wanted, long size, long span) {
    return size <= wanted ? span : Math.max(1, span * wanted / size);
  }

  private void list(Shard shard, Item item, List<KeyInfo> page) {
    if (!shard.isDead(item)) {
      page.add(new KeyInfo(item.key(), item.type(), timeline.expiryOf(item), item.bytes()));
    }
  }
}
