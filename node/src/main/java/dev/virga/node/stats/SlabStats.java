package dev.virga.node.stats;

import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineStats;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Listing;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import java.util.List;
import java.util.Map;

/** The statistics of ARCUS's slab allocator, in their shape. Virga's items are all in class 0. */
public final class SlabStats {
  private static final int LAST_CLASS = 200;
  private static final int DEFAULT_DUMP_SIZE = 50;
  private static final int MAX_DUMP_SIZE = 200;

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
    return new StatLines()
        .put("SM:used_total_space", stats.usedBytes())
        .put("SM:free_avail_space", stats.takenBytes() - stats.usedBytes())
        .put("SM:free_chunk_space", engine.limits().memoryBytes() - stats.takenBytes())
        .put("0:mem_requested", stats.itemBytes())
        .put("active_slabs", 1)
        .put("memory_limit", engine.limits().memoryBytes())
        .put("total_malloced", stats.takenBytes());
  }

  /** Lists some keys, in no order: Virga keeps no time of last use. */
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
    int size =
        slabClass > 0 ? 0 : limit == 0 ? DEFAULT_DUMP_SIZE : (int) Math.min(limit, MAX_DUMP_SIZE);
    Output out = new Output();
    engine.scanKeys(0, 4 * MAX_DUMP_SIZE).entries().stream()
        .filter(
            key -> Listing.shows(key) && key.expiry().isSticky() == arguments.contains("sticky"))
        .limit(size)
        .forEach(
            key -> {
              long left = Replies.secondsLeft(key.expiry());
              out.line(
                  "ITEM "
                      + key.key()
                      + " [acctime=0, exptime="
                      + (left > 0 ? uptimeSeconds + left : left)
                      + "]");
            });
    return out.line("END [curtime=" + uptimeSeconds + "]").written();
  }
}
