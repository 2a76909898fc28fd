package dev.virga.protocol.resp;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes replies in RESP2 or RESP3. For these commands only nulls, maps and sets differ. */
public final class RespWriter {
  /**
   * An empty array, which servers ignore. On a router's link it has the next request answered in
   * RESP3. An older node answers in RESP2, for which see {@link #forward}.
   */
  public static final Slice ASK_FOR_RESP3 = Slice.of("*0\r\n");

  private static final Slice OK = Slice.of("+OK\r\n");
  private static final Slice NULL = Slice.of("_\r\n");
  private static final Slice NULL_BULK = Slice.of("$-1\r\n");
  private static final Slice NULL_ARRAY = Slice.of("*-1\r\n");

  private final Output out;
  private final boolean resp3;

  public RespWriter(Output out, boolean resp3) {
    this.out = out;
    this.resp3 = resp3;
  }

  public static Slice request(List<Slice> words) {
    Output out = new Output();
    words.forEach(new RespWriter(out, false).array(words.size())::bulk);
    return out.written();
  }

  public RespWriter ok() {
    out.put(OK);
    return this;
  }

  public RespWriter simple(String text) {
    out.put('+').line(text);
    return this;
  }

  /** The message may quote a client, so it is made one line. */
  public RespWriter error(String message) {
    out.put('-').line(message.replace('\r', ' ').replace('\n', ' '));
    return this;
  }

  public RespWriter integer(long number) {
    out.put(':').signed(number).endLine();
    return this;
  }

  RespWriter integerOrNull(@Nullable Long number) {
    return number == null ? bulk(null) : integer(number);
  }

  public RespWriter bulk(@Nullable Payload bytes) {
    if (bytes == null) {
      out.put(resp3 ? NULL : NULL_BULK);
    } else {
      out.respHead('$', bytes.length()).put(bytes).endLine();
    }
    return this;
  }

  public RespWriter text(String latin1) {
    return bulk(Slice.of(latin1));
  }

  public RespWriter array(int size) {
    out.respHead('*', size);
    return this;
  }

  RespWriter set(int size) {
    out.respHead(resp3 ? '~' : '*', size);
    return this;
  }

  /** A string of the digits of an unsigned number, which no client rounds or wraps. */
  public RespWriter decimal(long unsigned) {
    out.respHead('$', Output.lengthOf(unsigned)).unsigned(unsigned).endLine();
    return this;
  }

  RespWriter bkey(Bkey bkey) {
    return bkey.isHex() ? hex(bkey.hex()) : decimal(bkey.head());
  }

  /** A null if it is empty, as an absent eflag is. */
  RespWriter hex(Slice bytes) {
    if (bytes.isEmpty()) {
      return bulk(null);
    }
    out.respHead('$', 2 + 2 * bytes.length()).hex(bytes).endLine();
    return this;
  }

  boolean usesResp3() {
    return resp3;
  }

  public RespWriter noArray() {
    out.put(resp3 ? NULL : NULL_ARRAY);
    return this;
  }

  public RespWriter map(int pairs) {
    out.respHead(resp3 ? '%' : '*', resp3 ? pairs : 2 * pairs);
    return this;
  }

  /** Passes on whole values from a node, with their nulls in this client's version. */
  public void forward(Slice values) {
    if (!resp3) {
      out.put(values);
      return;
    }
    for (ReplyReader in = new ReplyReader(values); !in.isAtEnd(); ) {
      int start = in.position();
      in.skipRespHead();
      Slice value = in.since(start);
      out.put(value.equals(NULL_BULK) || value.equals(NULL_ARRAY) ? NULL : value);
    }
  }
}
