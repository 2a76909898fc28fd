package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ReplyShape;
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
      Output out = ask(new Part(queue.backends.ownerOf(staleKey), ReplyShape.RESP));
      out.line("*2").line("$3").line("DEL");
      out.put('$').unsigned(staleKey.length()).endLine().put(staleKey).endLine();
    }
  }

  @Override
  void writeReply(Output out) {
    writer.accept(out);
  }
}
