package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.ReplyReader;
import org.jspecify.annotations.Nullable;

/** Walks the entries of a whole {@code get} or {@code bop mget} reply, one key after another. */
public final class KeyedEntries {
  private final ReplyReader in;
  private final boolean btrees;
  private Slice key = Slice.EMPTY;
  private Slice entry = Slice.EMPTY;

  public KeyedEntries(Slice reply, ReplyShape shape) {
    in = new ReplyReader(reply);
    btrees = shape == ReplyShape.BTREE_MGET;
    advance();
  }

  /** Takes the next entry, as it was sent, if it is for this key. */
  public @Nullable Slice take(Slice wanted) {
    if (!key.equals(wanted)) {
      return null;
    }
    Slice taken = entry;
    advance();
    return taken;
  }

  private void advance() {
    int start = in.position();
    if (!in.take(Replies.VALUE)) {
      key = Slice.EMPTY;
    } else if (btrees) {
      for (int left = ReplyFramer.mgetEntrySize(in); left > 0; left--) {
        ReplyFramer.readElement(in, ReplyShape.BTREE_MGET);
      }
      Slice whole = in.since(start);
      key = whole.slice(Replies.VALUE.length(), whole.indexOf(' ', Replies.VALUE.length()));
    } else {
      key = in.value();
    }
    entry = in.since(start);
  }
}
