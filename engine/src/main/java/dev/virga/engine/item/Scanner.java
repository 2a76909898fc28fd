package dev.virga.engine.item;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Lists keys and prefixes a page at a time, with no state but the cursor.
 *
 * <p>A cursor is a position in hash order (see {@link HashIndex#positionOf}), cut to its top bits.
 * Whatever exists throughout a scan is listed exactly once.
 */
public final class Scanner {
  private static final long CURSOR_END = 1L << ScanPage.CURSOR_BITS;
  private static final long POSITIONS = 1L << Integer.SIZE;

  private final Shards shards;

  public Scanner(Shards shards) {
    this.shards = shards;
  }

  /** Goes through the shards one after another. */
  public ScanPage<KeyInfo> keys(long cursor, int count) {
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

  /** Takes the same stretch of every shard, since a prefix may have a share in each. */
  public ScanPage<PrefixInfo> prefixes(long cursor, int count) {
    long parts = shards.sum(shard -> shard.prefixes.records.size() + shard.prefixes.loose.size());
    long width = widthFor(count, parts, CURSOR_END);
    long scale = POSITIONS / CURSOR_END;
    Map<Slice, PrefixInfo> page = new LinkedHashMap<>();
    Consumer<PrefixInfo> add = part -> page.merge(part.name(), part, PrefixInfo::plus);
    long at = cursor;
    // A stretch has fewer prefixes than parts, by up to this factor.
    int steps = shards.all.length * PrefixTable.MAX_LOOSE_ITEMS;
    for (int step = 0; step < steps && page.size() < count && at < CURSOR_END; step++) {
      long from = at;
      long to = Math.min(CURSOR_END, at + width);
      shards.forEach(shard -> shard.prefixes.describeBetween(from * scale, to * scale, add));
      at = to;
    }
    return new ScanPage<>(List.copyOf(page.values()), at < CURSOR_END ? at : 0);
  }

  /** The stretch of {@code span} that should hold {@code wanted} of {@code size} entries. */
  private static long widthFor(long wanted, long size, long span) {
    return size <= wanted ? span : Math.max(1, span * wanted / size);
  }

  private void list(Shard shard, Item item, List<KeyInfo> page) {
    if (shard.isOwn(item) && !shard.isDead(item)) {
      page.add(new KeyInfo(item.key(), item.type(), item.expiry(shards.deadlines), item.bytes()));
    }
  }
}
