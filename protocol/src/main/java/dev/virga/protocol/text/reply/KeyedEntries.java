package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;

/** Walks the entries of a whole {@code get} or {@code bop mget} reply, one key after another. */
public final class KeyedEntries {
  private final Slice reply;
  private final ReplyReader in;
  private final boolean btrees;

  public KeyedEntries(Slice reply, ReplyShape shape) {
    this.reply = reply;
    in = new ReplyReader(reply);
    btrees = shape == ReplyShape.BTREE_MGET;
  }

  /** Copies the next entry, as it was sent, if it is for this key; and tells whether it was. */
  public boolean passOn(Slice key, Output out) {
    int start = in.position();
    int keyEnd = start + Replies.VALUE.length() + key.length();
    if (keyEnd >= reply.length()
        || reply.at(keyEnd) != ' '
        || !reply.slice(keyEnd - key.length(), keyEnd).equals(key)
        || !in.take(Replies.VALUE)) {
      return false;
    }
    if (btrees) {
      for (int left = ReplyFramer.mgetEntrySize(in); left > 0; left--) {
        ReplyFramer.readElement(in, ReplyShape.BTREE_MGET);
      }
    } else {
      in.value();
    }
    out.put(in.since(start));
    return true;
  }
}
