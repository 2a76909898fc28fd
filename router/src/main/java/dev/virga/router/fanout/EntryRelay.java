package dev.virga.router.fanout;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ElementText;
import dev.virga.protocol.text.reply.ReplyPiece;
import dev.virga.protocol.text.reply.ReplyShape;
import org.jspecify.annotations.Nullable;

/**
 * Puts the entries of a {@code get} or {@code bop mget} in the order of the keys as they arrive.
 */
final class EntryRelay implements Relay {
  private final FanOut request;
  private final boolean btrees;
  private final ReplyStream[] streams;
  private int nextKey;
  private @Nullable ReplyStream inEntry;
  private int elementsLeft;

  EntryRelay(FanOut request, ReplyShape shape) {
    this.request = request;
    this.btrees = shape == ReplyShape.BTREE_MGET;
    this.streams = request.streams();
  }

  @Override
  public boolean proceed(Output out) {
    while (finishEntry(out)) {
      if (nextKey == request.split.owners.length) {
        return true;
      }
      if (!beginEntry(streams[request.split.owners[nextKey]], request.split.get(nextKey), out)) {
        return false;
      }
      nextKey++;
    }
    return false;
  }

  /** A node that fails between two entries has only misses from there on. */
  private boolean beginEntry(ReplyStream in, Slice key, Output out) {
    ReplyPiece head = in.peek(btrees ? ReplyPiece::ofTrees : ReplyPiece::ofValues);
    if (head == null && in.awaitsMore()) {
      return false;
    }
    if (head != null && head.key().equals(key) && !in.isBroken()) {
      in.select(head.length());
      inEntry = in;
      elementsLeft = head.nested();
    } else if (btrees) {
      ElementText.writeMgetFailure(out, key, Outcome.NOT_FOUND);
    }
    return true;
  }

  private boolean finishEntry(Output out) {
    for (ReplyStream in = inEntry; in != null; in = inEntry) {
      if (!in.pass(out)) {
        return false;
      }
      if (elementsLeft == 0) {
        inEntry = null;
        break;
      }
      ReplyPiece element = in.peek(ReplyPiece::ofTreeElement);
      if (element == null) {
        in.requireMore();
        return false;
      }
      in.select(element.length());
      elementsLeft--;
    }
    return true;
  }
}
