package dev.virga.node.admin;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ScanText;
import java.util.Comparator;
import java.util.List;

/** Answers {@code sizeof} and {@code largest}, with which {@code virga admin} finds large items. */
final class SizeCommands {
  private static final int KEYS_PER_PAGE = 2000;
  private static final int MAX_LISTED = 1000;

  private SizeCommands() {}

  /** Lists the largest items of one page of a scan, as {@code <key> <type> <bytes>}. */
  static Slice largest(Engine engine, List<String> arguments) {
    Long cursor = Literals.number(arguments.get(0), 0, Integer.MAX_VALUE);
    Long count = Literals.number(arguments.get(1), 1, MAX_LISTED);
    if (cursor == null || count == null) {
      return Replies.BAD_FORMAT;
    }
    ScanPage<KeyInfo> page = engine.scanKeys(cursor, KEYS_PER_PAGE);
    List<String> lines =
        page.entries().stream()
            .sorted(Comparator.comparingLong(KeyInfo::bytes).reversed())
            .limit(count)
            .map(
                item ->
                    Printable.word(item.key())
                        + " "
                        + Replies.typeLetter(item.type())
                        + " "
                        + item.bytes())
            .toList();
    return ScanText.write(false, new ScanPage<>(lines, page.nextCursor()));
  }
}
