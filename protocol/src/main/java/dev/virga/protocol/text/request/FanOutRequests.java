package dev.virga.protocol.text.request;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.command.StreamedCommand;
import dev.virga.protocol.io.KeyShare;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ElementText;
import dev.virga.protocol.text.reply.Replies;

/** Writes the share of a multi-key request that one node is to answer. */
public final class FanOutRequests {
  private FanOutRequests() {}

  /** As {@code mget} where it can, since keys in a block may hold any byte but a space. */
  public static void get(Output out, TextRequest request, KeyShare keys) {
    StreamedCommand.Get get = (StreamedCommand.Get) request.command();
    if (get.touch() == null) {
      announce(out.put(get.withCas() ? "mgets " : "mget "), keys);
      list(out.endLine(), keys);
    } else {
      Slice line = request.line();
      list(out.put(line.slice(0, get.names().text().offset() - line.offset())), keys);
    }
  }

  public static void btreeMget(Output out, BTreeQuery query, KeyShare keys) {
    announce(out.put("bop mget "), keys);
    rangeAndFilter(out, query).unsigned(query.offset()).space().unsigned(query.count());
    list(out.endLine(), keys);
  }

  /**
   * For the first {@code count} elements: without the offset, which can only be applied once the
   * nodes' elements are merged.
   */
  public static void smget(Output out, BTreeQuery query, SmgetMode mode, int count, KeyShare keys) {
    announce(out.put("bop smget "), keys);
    rangeAndFilter(out, query).unsigned(count);
    if (mode != SmgetMode.LEGACY) {
      out.put(mode == SmgetMode.UNIQUE ? " unique" : " duplicate");
    }
    list(out.endLine(), keys);
  }

  public static void scan(Output out, ServerCommand.Scan scan, long cursor) {
    out.put(scan.prefixes() ? "scan prefix " : "scan key ")
        .unsigned(cursor)
        .put(" count ")
        .unsigned(scan.count());
    if (scan.pattern() != null) {
      out.put(" match ").put(scan.pattern().pattern());
    }
    if (scan.types().size() == 1) {
      out.put(" type ").put(Replies.typeLetter(scan.types().iterator().next()));
    }
    out.endLine();
  }

  private static void announce(Output out, KeyShare keys) {
    out.unsigned(keys.list().length()).space().unsigned(keys.count());
  }

  private static Output rangeAndFilter(Output out, BTreeQuery query) {
    ElementText.writeBkey(out.space(), query.range().from()).put('.').put('.');
    ElementText.writeBkey(out, query.range().to()).space();
    if (query.filter() != null) {
      EflagSyntax.write(out, query.filter());
      out.space();
    }
    return out;
  }

  private static void list(Output out, KeyShare keys) {
    out.put(keys.list()).endLine();
  }
}
