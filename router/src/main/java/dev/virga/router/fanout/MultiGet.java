package dev.virga.router.fanout;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.KeyShare;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ElementText;
import dev.virga.protocol.text.reply.KeyedEntries;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.function.BiConsumer;

/**
 * Some keys of a {@code get} or {@code bop mget}. The nodes' entries are put back in the order of
 * the keys, without being decoded. A node that fails has only misses.
 */
public final class MultiGet extends FanOut {
  private final ReplyShape shape;
  private final BiConsumer<Output, KeyShare> requestWriter;
  private final boolean endsReply;

  public MultiGet(
      ReplyQueue queue,
      SplitKeys keys,
      ReplyShape shape,
      BiConsumer<Output, KeyShare> requestWriter,
      boolean endsReply) {
    super(queue, keys, shape);
    this.shape = shape;
    this.requestWriter = requestWriter;
    this.endsReply = endsReply;
  }

  @Override
  void writeRequest(Output out, int node) {
    requestWriter.accept(out, split.shareOf(node));
  }

  @Override
  void writeReply(Output out) {
    KeyedEntries[] entries = new KeyedEntries[parts.length];
    for (int node = 0; node < parts.length; node++) {
      Part part = parts[node];
      entries[node] = new KeyedEntries(part == null ? Slice.EMPTY : part.reply(), shape);
    }
    for (int i = 0; i < split.owners.length; i++) {
      if (!entries[split.owners[i]].passOn(split.get(i), out) && shape == ReplyShape.BTREE_MGET) {
        ElementText.writeMgetFailure(out, split.get(i), Outcome.NOT_FOUND);
      }
    }
    finishReply(out);
  }

  @Override
  Relay relay(Output start) {
    Relay entries = new EntryRelay(this, shape);
    return out -> {
      boolean done = entries.proceed(out);
      if (done) {
        finishReply(out);
      }
      return done;
    };
  }

  private void finishReply(Output out) {
    countIfDegraded();
    if (endsReply) {
      out.put(Replies.END);
    }
  }
}
