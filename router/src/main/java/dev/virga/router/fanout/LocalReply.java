package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A reply that the router knows by itself, in its place among those that it is waiting for. */
public final class LocalReply extends Exchange {
  private final Consumer<Output> writer;
  private final @Nullable Slice staleKey;

  /** The stale key, if there is one, is deleted before the reply is sent. */
  public LocalReply(ReplyQueue queue, @Nullable Slice staleKey, Consumer<Output> writer) {
    super(queue, 1, 0);
    this.staleKey = staleKey;
    this.writer = writer;
  }

  @Override
  void send() {
    if (staleKey != null && !queue.backends.nodes().isEmpty()) {
      // In RESP, since the key may be any bytes.
      ask(new Part(queue.backends.ownerOf(staleKey), ReplyShape.RESP))
          .put(RespWriter.request(List.of(Slice.of("DEL"), staleKey)));
    }
  }

  @Override
  void writeReply(Output out) {
    writer.accept(out);
  }
}
