package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a node sends in place of a reply that would hold up the other clients of a router's link.
 * The request has run, in its turn. The router fetches the reply as fast as its client reads.
 *
 * <pre>
 * node:    &#64;&lt;id&gt; &lt;length&gt;                  in either protocol
 * router:  cluster fetch &lt;id&gt; &lt;bytes&gt;      0 bytes only says that it is still wanted
 * node:    VALUE &lt;id&gt; 0 &lt;bytes&gt;, the next bytes, END;  or NOT_FOUND if it was given up
 * router:  cluster fetch &lt;id&gt; drop
 * </pre>
 */
public record ParkedReply(long id, long length) {
  /** Ends the name of a link whose router can fetch. Older nodes take it for part of the name. */
  public static final String LINK_SUFFIX = "+fetch";

  public static final int MAX_FETCH_BYTES = 256 << 10;
  public static final String DROP = "drop";

  /** No reply of either protocol starts with it. */
  static final char MARK = '@';

  /** Null for an ordinary reply. */
  public static @Nullable ParkedReply in(Slice reply) {
    if (reply.at(0) != MARK) {
      return null;
    }
    ReplyReader in = new ReplyReader(reply.slice(1, reply.length()));
    Long id = Literals.number(in.word().toString(), 0, Long.MAX_VALUE);
    Long length = Literals.number(in.restOfLine().toString(), 1, Long.MAX_VALUE);
    if (id == null || length == null) {
      throw new MalformedReply();
    }
    return new ParkedReply(id, length);
  }

  public void announce(Output out) {
    out.put(MARK).unsigned(id).space().unsigned(length).endLine();
  }

  public void fetch(Output out, int bytes) {
    out.put("cluster fetch ").unsigned(id).space().unsigned(bytes).endLine();
  }

  public void drop(Output out) {
    out.put("cluster fetch ").unsigned(id).space().line(DROP);
  }

  /** Writes the answer to a fetch, around the bytes that {@code data} puts. */
  public static void answer(Output out, long id, int bytes, Runnable data) {
    out.put(Replies.VALUE).unsigned(id).put(" 0 ").unsigned(bytes).endLine();
    data.run();
    out.endLine().put(Replies.END);
  }

  /** The bytes in a whole answer to a fetch; null if it has none. */
  public static @Nullable Slice bytesIn(Slice answer) {
    List<Slice> values = ElementLines.of(answer, ReplyShape.VALUES);
    return values.isEmpty() ? null : values.get(0);
  }
}
