package dev.virga.protocol.resp;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes replies in RESP2 or RESP3. For these commands only nulls and maps differ. */
public final class RespWriter {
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

  public RespWriter bulk(@Nullable Payload bytes) {
    if (bytes == null) {
      out.put(resp3 ? NULL : NULL_BULK);
    } else {
      out.put('$').unsigned(bytes.length()).endLine().put(bytes).endLine();
    }
    return this;
  }

  public RespWriter text(String latin1) {
    return bulk(Slice.of(latin1));
  }

  public RespWriter array(int size) {
    out.put('*').unsigned(size).endLine();
    return this;
  }

  public RespWriter noArray() {
    out.put(resp3 ? NULL : NULL_ARRAY);
    return this;
  }

  public RespWriter map(int pairs) {
    out.put(resp3 ? '%' : '*').unsigned(resp3 ? pairs : 2L * pairs).endLine();
    return this;
  }

  /** Passes on whole RESP2 values from a node, in this client's version. */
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
