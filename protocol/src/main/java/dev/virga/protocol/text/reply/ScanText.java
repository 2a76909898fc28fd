package dev.virga.protocol.text.reply;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import java.util.ArrayList;
import java.util.List;

/** A page of a scan as it goes over the wire: one line for each key or prefix. */
public final class ScanText {
  private ScanText() {}

  public static String lineOf(KeyInfo key) {
    return key.key()
        + " "
        + Replies.typeLetter(key.type())
        + " "
        + Replies.secondsLeft(key.expiry());
  }

  public static Slice write(boolean prefixes, ScanPage<String> page) {
    Output out = new Output();
    out.line((prefixes ? "PREFIXES " : "KEYS ") + page.entries().size() + " " + page.nextCursor());
    page.entries().forEach(out::line);
    return out.put(Replies.END).written();
  }

  /** Reads a whole reply that is not an error. */
  public static ScanPage<String> read(Slice reply) {
    ReplyReader in = new ReplyReader(reply);
    List<Slice> head = new Names(in.restOfLine(), ' ').toList();
    Long cursor =
        head.size() == 3 ? Literals.number(head.get(2).toString(), 0, Literals.MAX_U32) : null;
    if (cursor == null) {
      throw new MalformedReply();
    }
    List<String> lines = new ArrayList<>();
    for (int left = ReplyReader.number(head.get(1)); left > 0; left--) {
      lines.add(in.restOfLine().toString());
    }
    return new ScanPage<>(lines, cursor);
  }
}
