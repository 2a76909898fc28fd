package dev.virga.router;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Output;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.ReplyShape;
import dev.virga.transport.Call;
import org.jspecify.annotations.Nullable;

/** A client's request while it is with the nodes: a call to each, and the reply made of theirs. */
abstract class Exchange {
  /** What it counts for in the client's window. */
  final int keys;

  final ReplyQueue queue;
  long heldBytes;
  ReplyQueue.@Nullable Stopwatch stopwatch;

  /** One more than the calls that are out, until {@link #start} is over. */
  private int pending = 1;

  Exchange(ReplyQueue queue, int keys, long requestBytes) {
    this.queue = queue;
    this.keys = keys;
    this.heldBytes = requestBytes;
  }

  /** Sends the calls, through {@link #ask}. */
  abstract void send();

  /** Called once, in the client's order, when all calls have ended. */
  abstract void writeReply(Output out);

  /** Sees each reply as it arrives, and may throw {@link MalformedReply}. */
  void inspect(Part part, Slice reply) {}

  /** Called when all calls have ended, and may send more. */
  void followUp() {}

  final void start() {
    queue.add(this);
    try {
      send();
    } catch (RuntimeException | OutOfMemoryError e) {
      // Half a request on a shared link would take the next one for its rest.
      queue.worker.nodes().forEach(node -> node.link.reset());
      throw e;
    }
    endOne();
  }

  final boolean isComplete() {
    return pending == 0;
  }

  /** Returns where the part's request is to be written, at once. */
  final Output ask(Part part) {
    pending++;
    return part.node.link.send(part);
  }

  private void endOne() {
    if (pending == 1) {
      followUp();
    }
    if (--pending == 0) {
      queue.advance();
    }
  }

  /** Whether {@link #followUp} can send more, and so needs the replies to last. */
  boolean mayFollowUp() {
    return false;
  }

  /** The call to one node. */
  final class Part extends Call {
    final Backend node;

    private Slice reply = Slice.EMPTY;
    private @Nullable Failure failure;

    Part(Backend node, ReplyShape shape) {
      super(shape);
      this.node = node;
    }

    /** The node's reply; or if there is none, an error that names the node. */
    Slice reply() {
      if (failure == Failure.NO_ROOM) {
        return Replies.NO_ROOM_FOR_REPLY;
      }
      return failure == null
          ? reply
          : Replies.line("SERVER_ERROR node " + node.name + " " + failure.description());
    }

    /** As {@link #reply}, for a request in RESP. */
    Slice respReply() {
      return failure == null
          ? reply
          : Replies.line("-ERR node " + node.name + " " + failure.description());
    }

    boolean isError() {
      return failure != null || Replies.isError(reply) || (!reply.isEmpty() && reply.at(0) == '-');
    }

    @Override
    protected void replied(Slice whole) {
      Slice kept = queue.keep(Exchange.this, whole, pending == 1 && !mayFollowUp());
      if (kept == null) {
        failure = Failure.NO_ROOM;
      } else {
        inspect(this, kept);
        reply = kept;
      }
      endOne();
    }

    @Override
    protected void failed(Failure why) {
      failure = why;
      queue.worker.counts.countFailure(why);
      endOne();
    }
  }
}
