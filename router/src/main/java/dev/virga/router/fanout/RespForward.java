package dev.virga.router.fanout;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.backend.Backend;
import java.util.function.BiConsumer;

/** A Redis request to one node. */
public final class RespForward extends Exchange {
  private final Part part;
  private final BiConsumer<Part, RespWriter> replyWriter;

  /** Only until it is sent, since it may point into the client's input. */
  private Payload request;

  public RespForward(
      ReplyQueue queue, Backend node, Payload request, BiConsumer<Part, RespWriter> replyWriter) {
    super(queue, 1, request.length());
    this.part = new Part(node, ReplyShape.RESP);
    this.request = request;
    this.replyWriter = replyWriter;
  }

  @Override
  void send() {
    ask(part).put(request);
    request = Slice.EMPTY;
  }

  @Override
  Relay relay(Output start) {
    return new RespRelay(part.stream(), resp3);
  }

  @Override
  boolean passesValueOn() {
    return true;
  }

  @Override
  void writeReply(Output out) {
    if (!part.passOn(out)) {
      replyWriter.accept(part, new RespWriter(out, resp3));
    }
  }
}
