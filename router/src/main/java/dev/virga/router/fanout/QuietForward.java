package dev.virga.router.fanout;

import static java.util.Objects.requireNonNull;

import dev.virga.protocol.codec.Fallback;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.LinkGreeting;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.backend.Backend;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A meta or binary request to one node. It keeps its place among the client's replies even if it
 * turns out to have none, so what follows a quiet request never overtakes it.
 */
public final class QuietForward extends Exchange {
  private final Part part;
  private final Fallback fallback;
  private final Runnable onError;

  /** Only until it is sent, since it points into the client's input. */
  private @Nullable Consumer<Output> request;

  public QuietForward(
      ReplyQueue queue,
      Backend node,
      ReplyShape shape,
      Consumer<Output> request,
      long requestBytes,
      Fallback fallback,
      Runnable onError) {
    super(queue, 1, requestBytes);
    this.part = new Part(node, shape);
    this.request = request;
    this.fallback = fallback;
    this.onError = onError;
  }

  @Override
  void send() {
    requireNonNull(request).accept(ask(part));
    request = null;
  }

  @Override
  Relay relay(Output start) {
    return part.relayWhole();
  }

  @Override
  boolean passesValueOn() {
    return true;
  }

  @Override
  void writeReply(Output out) {
    if (part.passOn(out)) {
      return;
    }
    String failure = part.failure();
    if (failure == null && LinkGreeting.isSilence(part.reply())) {
      return;
    }
    if (failure == null && !fallback.isError(part.reply())) {
      out.put(part.reply());
    } else if (fallback.isMiss()) {
      queue.backends.counts.degradedReplies++;
      fallback.write(out, "");
    } else {
      onError.run();
      if (failure == null) {
        out.put(part.reply());
      } else {
        fallback.write(out, failure);
      }
    }
  }
}
