package dev.virga.router.fanout;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.resp.RespRequest;
import dev.virga.protocol.resp.RespShare;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.ReplyShape;
import org.jspecify.annotations.Nullable;

/**
 * MGET, BOP.MGET, MSET, or a command that counts keys, such as DEL: atomic on each node, but not
 * across them.
 */
public final class RespFanOut extends FanOut {
  private final RespVerb verb;
  private final boolean listsValues;

  /** Only until it is sent, since it points into the client's input. */
  private @Nullable RespRequest request;

  public RespFanOut(ReplyQueue queue, RespRequest request) {
    super(
        queue,
        SplitKeys.of(
            queue.backends, request.command().keys(), ReplyShape.RESP, request.command().writes()),
        ReplyShape.RESP);
    this.verb = request.verb();
    this.listsValues = verb == RespVerb.MGET || verb == RespVerb.BOP_MGET;
    this.request = request;
    heldBytes = Math.max(heldBytes, request.arguments().raw().length());
  }

  @Override
  void writeRequest(Output out, int node) {
    if (!(requireNonNull(request).command() instanceof BatchCommand.PutAll pairs)) {
      new RespShare(request).write(out, split.shareOf(node), 0);
      return;
    }
    RespWriter writer =
        new RespWriter(out, false).array(1 + 2 * split.countOf(node)).text(verb.capitals());
    for (int i = 0; i < split.size(); i++) {
      if (split.owners[i] == node) {
        writer.bulk(pairs.keys().get(i)).bulk(pairs.values().get(i));
      }
    }
  }

  @Override
  void followUp() {
    request = null;
  }

  @Override
  void inspect(Part part, Slice reply) {
    byte expected = (byte) (listsValues ? '*' : verb == RespVerb.MSET ? '+' : ':');
    if (reply.at(0) != expected && reply.at(0) != '-') {
      throw new MalformedReply();
    }
  }

  @Override
  void writeReply(Output out) {
    RespWriter reply = new RespWriter(out, resp3);
    if (listsValues) {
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
        in.skipRespValues(1);
        reply.forward(in.since(start));
      }
    }
    countIfDegraded();
  }
}
