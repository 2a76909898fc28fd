package dev.virga.node.stats;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineStats;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.meta.ItemDescription;
import dev.virga.protocol.text.reply.Listing;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * The statistics of a slab allocator, in their shape. Virga has one pool, which is class 0 as in
 * ARCUS. memcached's tools list classes from 1, so {@code stats slabs} repeats it there.
 */
public final class SlabStats {
  private static final int LAST_CLASS = 200;
  private static final int MAX_DUMP_BYTES = 2 << 20;

  /** A router's link waits for the whole dump. */
  private static final int MAX_VISITED_KEYS = 25_000;

  private static final int KEYS_PER_PAGE = 200;

  /** The pool hands out multiples of this. */
  private static final int CHUNK_BYTES = 8;

  private static final int PAGE_BYTES = 2 << 20;

  private SlabStats() {}

  public static StatLines items(EngineStats engine) {
    StatLines stats = new StatLines();
    if (engine.items() > 0) {
      Map<String, Long> known =
          Map.of(
              "number",
              engine.items(),
              "sticky",
              engine.stickyItems(),
              "evicted",
              engine.evictions(),
              "outofmemory",
              engine.refusals(),
              "reclaimed",
              engine.reclaimed());
      for (String name :
          List.of(
              "number",
              "sticky",
              "age",
              "evicted",
              "evicted_nonzero",
              "evicted_time",
              "outofmemory",
              "tailrepairs",
              "reclaimed")) {
        stats.put("items:0:" + name, known.getOrDefault(name, 0L));
      }
    }
    return stats;
  }

  public static StatLines slabs(Engine engine) {
    EngineStats stats = engine.stats();
    StatLines lines =
        new StatLines()
            .put("SM:used_total_space", stats.usedBytes())
            .put("SM:free_avail_space", stats.takenBytes() - stats.usedBytes())
            .put("SM:free_chunk_space", engine.limits().memoryBytes() - stats.takenBytes());
    String pool = ItemDescription.SLAB_CLASS + ":";
    return lines
        .add(chunks("0:", stats))
        .put("0:mem_requested", stats.itemBytes())
        .add(chunks(pool, stats))
        .put(pool + "number", stats.items())
        .put(pool + "evicted", stats.evictions())
        .put(pool + "outofmemory", stats.refusals())
        .put("active_slabs", 1)
        .put("memory_limit", engine.limits().memoryBytes())
        .put("total_malloced", stats.takenBytes());
  }

  private static StatLines chunks(String slabClass, EngineStats stats) {
    return new StatLines()
        .put(slabClass + "chunk_size", CHUNK_BYTES)
        .put(slabClass + "chunks_per_page", PAGE_BYTES / CHUNK_BYTES)
        .put(slabClass + "total_pages", (stats.takenBytes() + PAGE_BYTES - 1) / PAGE_BYTES)
        .put(slabClass + "total_chunks", stats.takenBytes() / CHUNK_BYTES)
        .put(slabClass + "used_chunks", stats.usedBytes() / CHUNK_BYTES)
        .put(slabClass + "free_chunks", (stats.takenBytes() - stats.usedBytes()) / CHUNK_BYTES);
  }

  /** Lists some keys, in no order. */
  public static Slice cacheDump(Engine engine, List<String> arguments, long uptimeSeconds) {
    Long slabClass =
        arguments.size() < 2 ? null : Literals.number(arguments.get(0), 0, Integer.MAX_VALUE);
    Long limit = slabClass == null ? null : Literals.number(arguments.get(1), 0, Integer.MAX_VALUE);
    if (slabClass == null
        || limit == null
        || !String.join(" ", arguments.subList(2, arguments.size()))
            .matches("((for|back)ward( sticky)?)?")) {
      return Replies.BAD_FORMAT;
    }
    if (slabClass > LAST_CLASS) {
      return Replies.line("CLIENT_ERROR Illegal slab id");
    }
    // memcdump asks every class for all its keys, and must get them once.
    boolean hasItems = slabClass == 0 || (slabClass == ItemDescription.SLAB_CLASS && limit > 0);
    Output out = new Output();
    if (hasItems) {
      someKeys(engine, arguments.contains("sticky"), limit == 0 ? MAX_VISITED_KEYS : limit)
          .forEach(key -> writeLine(key, uptimeSeconds, out));
    }
    return out.line("END [curtime=" + uptimeSeconds + "]").written();
  }

  private static List<KeyInfo> someKeys(Engine engine, boolean sticky, long most) {
    List<KeyInfo> keys = new ArrayList<>();
    int visited = 0;
    long bytes = 0;
    long cursor = 0;
    do {
      ScanPage<KeyInfo> page = engine.scanKeys(cursor, KEYS_PER_PAGE);
      for (KeyInfo key : page.entries()) {
        visited++;
        bytes += key.key().length();
        if (keys.size() < most && Listing.shows(key) && key.expiry().isSticky() == sticky) {
          keys.add(key);
        }
      }
      cursor = page.nextCursor();
    } while (cursor != 0
        && keys.size() < most
        && visited < MAX_VISITED_KEYS
        && bytes < MAX_DUMP_BYTES);
    return keys;
  }

  private static void writeLine(KeyInfo key, long uptimeSeconds, Output out) {
    long left = Replies.secondsLeft(key.expiry());
    out.put("ITEM ").put(key.key()).put(" [acctime=0, exptime=");
    out.signed(left > 0 ? uptimeSeconds + left : left).line("]");
  }
}
