package dev.virga.node.diagnostics;

import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.protocol.text.reply.PrefixLine;
import dev.virga.protocol.text.reply.Replies;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;

/** Answers the {@code stats} subcommands that go by prefix. */
public final class PrefixStats {
  private static final int PAGE_SIZE = 200;
  private static final Slice TOO_MANY = Replies.line("CLIENT_ERROR invalid: too many prefixes");

  private final Engine engine;
  private final PrefixOperations operations;
  private final LongSupplier limit;

  public PrefixStats(Engine engine, PrefixOperations operations, LongSupplier limit) {
    this.engine = engine;
    this.operations = operations;
    this.limit = limit;
  }

  public Slice all(List<String> arguments) {
    return arguments.isEmpty()
        ? reply(allItemLines())
        : Replies.line("CLIENT_ERROR usage: stats prefixes");
  }

  public Slice list(List<String> arguments) {
    if (arguments.isEmpty()) {
      return Replies.line("CLIENT_ERROR subcommand(item|operation) is required");
    }
    List<Slice> names =
        arguments.stream()
            .skip(1)
            .map(name -> name.equals(Replies.NO_PREFIX) ? Prefixes.NONE : Slice.of(name))
            .toList();
    return switch (arguments.get(0)) {
      case "item" ->
          reply(
              names.isEmpty()
                  ? allItemLines()
                  : names.stream()
                      .map(engine::prefix)
                      .filter(Objects::nonNull)
                      .map(PrefixLine::of)
                      .toList());
      case "operation" -> reply(operations.lines(names));
      default -> Replies.BAD_FORMAT;
    };
  }

  public Slice detail(List<String> arguments) {
    String word = arguments.size() == 1 ? arguments.get(0) : "";
    if (word.equals("on") || word.equals("off")) {
      operations.setOn(word.equals("on"));
      return Replies.OK;
    }
    return word.equals("dump")
        ? reply(operations.lines(List.of()))
        : Replies.line("CLIENT_ERROR usage: stats detail on|off|dump");
  }

  /** Stops as soon as there are too many. */
  private List<PrefixLine> allItemLines() {
    List<PrefixLine> lines = new ArrayList<>();
    long cursor = 0;
    do {
      ScanPage<PrefixInfo> page = engine.scanPrefixes(cursor, PAGE_SIZE);
      page.entries().forEach(prefix -> lines.add(PrefixLine.of(prefix)));
      cursor = page.nextCursor();
    } while (cursor != 0 && lines.size() <= mostLines());
    lines.sort(PrefixLine.LISTING_ORDER);
    return lines;
  }

  private Slice reply(List<PrefixLine> lines) {
    return lines.size() > mostLines() ? TOO_MANY : PrefixLine.toReply(lines);
  }

  /** The reply is built on the heap, so it has a limit whatever the setting says. */
  private long mostLines() {
    return Math.min(limit.getAsLong(), PrefixOperations.MAX_PREFIXES);
  }
}
