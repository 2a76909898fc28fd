package dev.virga.router.fanout;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.PipeState;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.request.TextRequest;
import org.jspecify.annotations.Nullable;

/** A request on one key: it goes to the key's node, and the reply comes back, both as they are. */
public final class Forward extends Exchange {

  private final TextRequest.Head head;
  private final PipeState pipe;
  private final Part part;

  /** Only until it is sent, since it points into the client's input. */
  private @Nullable TextRequest request;

  public Forward(ReplyQueue queue, PipeState pipe, TextRequest request, Slice key) {
    super(queue, 1, (long) request.line().length() + request.block().length());
    this.request = request;
    this.head = request.head();
    this.pipe = pipe;
    part =
        new Part(
            queue.backends.nodeFor(key, request.command().writes()), request.verb().replyShape());
  }

  @Override
  void send() {
    requireNonNull(request).forwardTo(ask(part));
    request = null;
  }

  @Override
  Relay relay(Output start) {
    return part.relayWhole();
  }

  @Override
  boolean passesValueOn() {
    return head.verb().replyShape() == ReplyShape.VALUES;
  }

  @Override
  void writeReply(Output out) {
    if (part.passOn(out)) {
      return;
    }
    Slice reply = part.reply();
    if (Replies.carriesValues(reply)) {
      out.put(reply);
    } else if (head.verb().replyShape() == ReplyShape.VALUES) {
      queue.backends.counts.degradedReplies += part.isError() ? 1 : 0;
      out.put(Replies.END);
    } else {
      pipe.reply(head, reply, out);
    }
  }
}
