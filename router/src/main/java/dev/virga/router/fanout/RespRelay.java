package dev.virga.router.fanout;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyPiece;

/** Passes RESP values on as they arrive, from one node or several, in the client's version. */
final class RespRelay implements Relay {
  private static final Slice NULL_BULK = Replies.line("$-1");

  private static final Slice NULL_ARRAY = Replies.line("*-1");

  private final ReplyStream[] streams;
  private final int[] sources;
  private final boolean resp3;
  private final boolean merges;

  /** Of a merge, the streams whose own array's head has been skipped. */
  private int opened;

  private int nextSource;
  private ReplyStream current;
  private int valuesLeft;

  /** Whether the next value is all of a key's, so that a null can stand for it. */
  private boolean mayBeMissing;

  /** Of one node's whole reply. */
  RespRelay(ReplyStream reply, boolean resp3) {
    this(new ReplyStream[] {reply}, new int[] {0}, resp3, false);
  }

  /**
   * Of the values in the nodes' arrays, without a head. A node that fails between two values has
   * only nulls from there on.
   *
   * @param sources for each value, the index of its stream
   */
  RespRelay(ReplyStream[] streams, int[] sources, boolean resp3) {
    this(streams, sources, resp3, true);
  }

  private RespRelay(ReplyStream[] streams, int[] sources, boolean resp3, boolean merges) {
    this.streams = streams;
    this.sources = sources;
    this.resp3 = resp3;
    this.merges = merges;
    this.current = streams[0];
  }

  @Override
  public boolean proceed(Output out) {
    for (; merges && opened < streams.length; opened++) {
      streams[opened].take(ReplyReader::line);
    }
    while (current.pass(out)) {
      if (valuesLeft == 0) {
        if (nextSource == sources.length) {
          return true;
        }
        current = streams[sources[nextSource++]];
        valuesLeft = 1;
        mayBeMissing = merges;
      }
      if (!beginValue(new RespWriter(out, resp3))) {
        return false;
      }
      valuesLeft--;
      mayBeMissing = false;
    }
    return false;
  }

  private boolean beginValue(RespWriter out) {
    ReplyPiece piece = current.peek(ReplyPiece::ofResp);
    if (mayBeMissing && (current.isBroken() || (piece == null && !current.awaitsMore()))) {
      out.bulk(null);
    } else if (piece == null) {
      current.requireMore();
      return false;
    } else if (Boolean.TRUE.equals(current.peek(in -> in.sees(NULL_BULK) || in.sees(NULL_ARRAY)))) {
      out.forward(requireNonNull(current.take(ReplyReader::line)));
    } else {
      current.select(piece.length());
      valuesLeft += piece.nested();
    }
    return true;
  }
}
