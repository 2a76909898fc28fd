package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.ReplyReader;
import java.util.ArrayList;
import java.util.List;

/** Takes a whole reply apart, for showing it to people. */
public final class ElementLines {
  private ElementLines() {}

  /** Each element's line without its end; of a {@code get} for one key, the value. */
  public static List<Slice> of(Slice reply, ReplyShape shape) {
    ReplyReader in = new ReplyReader(reply);
    if (!in.take(Replies.VALUE)) {
      return List.of();
    }
    in.word();
    if (shape == ReplyShape.VALUES) {
      in.word();
      return List.of(in.data(in.lastNumber()));
    }
    List<Slice> lines = new ArrayList<>();
    for (int left = in.lastNumber(); left > 0; left--) {
      int start = in.position();
      ReplyFramer.readElement(in, shape);
      Slice line = in.since(start);
      lines.add(line.slice(0, line.length() - 2));
    }
    return lines;
  }
}
