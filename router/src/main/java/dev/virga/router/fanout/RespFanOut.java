package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.resp.RespRequest;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.List;

/** MGET, MSET, DEL, UNLINK or EXISTS: atomic on each node, but not across them. */
public final class RespFanOut extends FanOut {
  private final RespVerb verb;
  private final boolean resp3;

  /** Only until it is sent, since it points into the client's input. */
  private List<Slice> arguments;

  public RespFanOut(ReplyQueue queue, RespRequest request, boolean resp3) {
    super(queue, SplitKeys.of(queue.backends, request.command().keys()), ReplyShape.RESP);
    this.verb = request.verb();
    this.arguments = request.arguments().words();
    this.resp3 = resp3;
    heldBytes = Math.max(heldBytes, request.arguments().raw().length());
  }

  @Override
  void writeRequest(Output out, int node) {
    int wordsPerKey = verb == RespVerb.MSET ? 2 : 1;
    RespWriter request =
        new RespWriter(out, false)
            .array(1 + wordsPerKey * split.countOf(node))
            .bulk(arguments.get(0));
    for (int i = 1; i < arguments.size(); i++) {
      if (split.owners[(i - 1) / wordsPerKey] == node) {
        request.bulk(arguments.get(i));
      }
    }
  }

  @Override
  void followUp() {
    arguments = List.of();
  }

  @Override
  void inspect(Part part, Slice reply) {
    byte expected = (byte) (verb == RespVerb.MGET ? '*' : verb == RespVerb.MSET ? '+' : ':');
    if (reply.at(0) != expected && reply.at(0) != '-') {
      throw new MalformedReply();
    }
  }

  @Override
  void writeReply(Output out) {
    RespWriter reply = new RespWriter(out, resp3);
    if (verb == RespVerb.MGET) {
      mergeValues(reply);
      return;
    }
    long sum = 0;
    for (Part part : parts) {
      if (part != null && part.isError()) {
        queue.backends.requests.of(Protocol.RESP).countError(verb);
        reply.forward(part.respReply());
        return;
      }
      sum +=
          part == null
              ? 0
              : Literals.canonical(part.respReply().slice(1, part.respReply().length() - 2))
                  .orElse(0);
    }
    if (verb == RespVerb.MSET) {
      reply.ok();
    } else {
      reply.integer(sum);
    }
  }

  @Override
  Relay relay(Output start) {
    Relay values = new RespRelay(streams(), split.owners, resp3);
    new RespWriter(start, resp3).array(split.owners.length);
    return out -> {
      boolean done = values.proceed(out);
      if (done) {
        countIfDegraded();
      }
      return done;
    };
  }

  /** A node that fails has only misses. */
  private void mergeValues(RespWriter reply) {
    ReplyReader[] values = new ReplyReader[parts.length];
    for (int node = 0; node < parts.length; node++) {
      Part part = parts[node];
      values[node] =
          new ReplyReader(part == null || part.isError() ? Slice.EMPTY : part.respReply());
      if (!values[node].isAtEnd()) {
        values[node].skipRespHead();
      }
    }
    reply.array(split.owners.length);
    for (int node : split.owners) {
      ReplyReader in = values[node];
      int start = in.position();
      if (in.isAtEnd()) {
        reply.bulk(null);
      } else {
        in.skipRespHead();
        reply.forward(in.since(start));
      }
    }
    countIfDegraded();
  }
}
