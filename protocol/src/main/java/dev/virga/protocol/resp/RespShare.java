package dev.virga.protocol.resp;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.KeyShare;
import dev.virga.protocol.io.Output;
import java.util.List;

/** Writes a request on many keys anew, with one node's share of them. */
public final class RespShare {
  private final RespVerb verb;
  private final Slice name;
  private final Output options = new Output();
  private final int optionWords;

  /** It keeps nothing of the request's. Its keys must stand together, without values. */
  public RespShare(RespRequest request) {
    RespArguments in = request.arguments();
    verb = in.verb();
    name = in.get(0).copy();
    List<Slice> rest = in.from(wordsBeforeKeys() + request.command().keys().size());
    rest.forEach(new RespWriter(options, false)::bulk);
    optionWords = rest.size();
  }

  /** The keys must be framed as bulk strings. So many more words are to follow. */
  public void write(Output out, KeyShare keys, int moreWords) {
    RespWriter request =
        new RespWriter(out, false)
            .array(wordsBeforeKeys() + keys.count() + optionWords + moreWords)
            .bulk(name);
    if (verb.kind == RespVerb.Kind.READ_COUNTED) {
      request.decimal(keys.count());
    }
    out.put(keys.list()).put(options.written());
  }

  private int wordsBeforeKeys() {
    return verb.kind == RespVerb.Kind.READ_COUNTED ? 2 : 1;
  }
}
