package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.Spliced;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.ParkedReply;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.router.backend.Backend;
import dev.virga.transport.link.Call;
import dev.virga.transport.serve.RequestCounts;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A client's request while it is with the nodes: a call to each, and the reply made of theirs. */
public abstract class Exchange {
  /** What it counts for in the client's window. */
  final int keys;

  final ReplyQueue queue;

  /** Whether its client spoke RESP3 when it asked. */
  final boolean resp3;

  public long heldBytes;
  RequestCounts.@Nullable Stopwatch stopwatch;

  /** When it was sent, if it counts in the client's {@link Pace}; else 0. */
  long pacedSinceNanos;

  /** The length of the replies that nodes have parked. */
  long parkedBytes;

  private List<ReplyStream> parked = List.of();
  private @Nullable Relay relay;

  /** One more than the calls that are out, until {@link #start} is over. */
  private int pending = 1;

  Exchange(ReplyQueue queue, int keys, long requestBytes) {
    this.queue = queue;
    this.resp3 = queue.resp3;
    this.keys = keys;
    this.heldBytes = requestBytes;
  }

  /** Sends the calls, through {@link #ask}. */
  abstract void send();

  /** Called once, in the client's order, when all calls have ended. */
  abstract void writeReply(Output out);

  /**
   * Stands for {@link #writeReply} if a node has parked its reply, as only one to a read of items
   * can be. The first chunk of each has arrived, unless it is broken.
   */
  Relay relay(Output start) {
    throw new MalformedReply();
  }

  /** Sees each whole reply as it arrives, and may throw {@link MalformedReply}. */
  void inspect(Part part, Slice reply) {}

  /** Called when all calls have ended, and may send more. */
  void followUp() {}

  public final void start() {
    queue.add(this);
    try {
      send();
    } catch (RuntimeException | OutOfMemoryError e) {
      // Half a request on a shared link would take the next one for its rest.
      queue.backends.nodes().forEach(node -> node.link.reset());
      throw e;
    }
    endOne();
  }

  /** For {@link #followUp}: whether any call that it has sent is still to end. */
  final boolean hasCallsOut() {
    return pending > 1;
  }

  final boolean isComplete() {
    return pending == 0;
  }

  /** Writes as much of the reply as can be now, and tells whether that was all. */
  final boolean write(Output out) {
    if (parked.isEmpty()) {
      writeReply(out);
      return true;
    }
    if (relay == null) {
      boolean waits = false;
      for (ReplyStream in : parked) {
        waits |= !in.hasBytes() && in.awaitsMore();
      }
      if (waits) {
        return false;
      }
      if (parked.stream().allMatch(ReplyStream::isBroken)) {
        writeReply(out); // Nothing has left yet, so the client can still be told.
        return true;
      }
      relay = relay(out);
    }
    return relay.proceed(out);
  }

  final List<ReplyStream> parkedReplies() {
    return parked;
  }

  /** Returns where the part's request is to be written, at once. */
  final Output ask(Part part) {
    pending++;
    if (queue.gathering != null) {
      return queue.gathering.take(part);
    }
    Output out = part.node.link.send(part);
    return resp3 && part.inResp ? out.put(RespWriter.ASK_FOR_RESP3) : out;
  }

  private void endOne() {
    if (pending == 1) {
      followUp();
    }
    if (--pending == 0) {
      queue.noteAnswered(this);
      queue.advance();
    }
  }

  /** Whether {@link #followUp} can send more, and so needs the replies to last. */
  boolean mayFollowUp() {
    return false;
  }

  /** Whether it has one call, and passes a reply that begins with a value on as it is. */
  boolean passesValueOn() {
    return false;
  }

  /** The call to one node. */
  public final class Part extends Call {
    final Backend node;
    private final boolean inResp;

    private Slice reply = Slice.EMPTY;
    private @Nullable Failure failure;
    private @Nullable ReplyStream stream;

    /** A reply that is written the moment that it has arrived. */
    private @Nullable Spliced passing;

    Part(Backend node, ReplyShape shape) {
      super(shape);
      this.node = node;
      this.inResp = shape == ReplyShape.RESP;
    }

    /** The node's reply; or if there is none, an error that names the node. */
    Slice reply() {
      if (failure == Failure.NO_ROOM) {
        return Replies.NO_ROOM_FOR_REPLY;
      }
      return failure == null ? reply : Replies.line("SERVER_ERROR " + failure());
    }

    /** Why there is no reply; null if there is one. */
    @Nullable String failure() {
      return failure == null ? null : "node " + node.name + " " + failure.description();
    }

    /** As {@link #reply}, for a request in RESP. */
    public Slice respReply() {
      return failure == null ? reply : Replies.line("-ERR " + failure());
    }

    /** Writes a reply that has a large value in its link's buffers, if it is such. */
    boolean passOn(Output out) {
      if (passing != null) {
        out.put(passing);
      }
      return passing != null;
    }

    boolean isParked() {
      return stream != null;
    }

    /** For a {@link Relay}. It is empty if there is no reply. */
    ReplyStream stream() {
      return stream != null
          ? stream
          : new ReplyStream(queue, failure == null ? reply : Slice.EMPTY);
    }

    /** Passes its parked reply on as it is. */
    Relay relayWhole() {
      ReplyStream whole = stream();
      whole.select(parkedBytes);
      return whole::pass;
    }

    Exchange exchange() {
      return Exchange.this;
    }

    public boolean isError() {
      return failure != null || Replies.isError(reply) || (!reply.isEmpty() && reply.at(0) == '-');
    }

    @Override
    protected void replied(Slice whole) {
      ParkedReply standIn = ParkedReply.in(whole);
      if (standIn != null) {
        park(standIn);
        return;
      }
      Slice kept =
          queue.keep(Exchange.this, whole, pending == 1 && !mayFollowUp() && parked.isEmpty());
      if (kept == null) {
        failure = Failure.NO_ROOM;
      } else {
        inspect(this, kept);
        reply = kept;
      }
      endOne();
    }

    @Override
    protected boolean takesSpliced() {
      return passesValueOn();
    }

    @Override
    protected void replied(Spliced whole) {
      if (!queue.isNextToLeave(Exchange.this)) {
        super.replied(whole);
        return;
      }
      if (queue.admit(Exchange.this, whole.length())) {
        passing = whole;
      } else {
        failure = Failure.NO_ROOM;
      }
      endOne();
    }

    @Override
    protected void failed(Failure why) {
      noteFailure(why);
      endOne();
    }

    void noteFailure(Failure why) {
      failure = why;
      queue.backends.counts.countFailure(why);
    }

    private void park(ParkedReply standIn) {
      stream = new ReplyStream(queue, this, standIn);
      parked = parked.isEmpty() ? new ArrayList<>() : parked;
      parked.add(stream);
      parkedBytes += standIn.length();
      queue.noteParked();
      node.link.noteLongWork();
      endOne();
    }
  }
}
