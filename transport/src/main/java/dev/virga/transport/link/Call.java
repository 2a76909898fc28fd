package dev.virga.transport.link;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Spliced;
import dev.virga.protocol.text.reply.ReplyShape;

/** A request on a {@link NodeLink}. It is replied to or failed exactly once, on the link's loop. */
public abstract class Call {
  /** Why there is no reply. */
  public enum Failure {
    UNREACHABLE("is unreachable"),
    TIMED_OUT("did not answer in time"),
    REFUSED("refused the router's login or certificate"),
    DOWN("is down"),
    BROKEN_REPLY("sent a broken reply"),
    OVERLOADED("has too many requests waiting"),
    GAVE_UP_REPLY("gave up a large reply before it was read"),
    NO_ROOM("sent a reply that there is no memory for");

    private final String description;

    Failure(String description) {
      this.description = description;
    }

    /** Completes a sentence that starts with the node's name. */
    public String description() {
      return description;
    }
  }

  final ReplyShape shape;
  long sentAtNanos;

  /** The link's traffic when this was sent. */
  long trafficBefore;

  protected Call(ReplyShape shape) {
    this.shape = shape;
  }

  /**
   * The reply is whole, and good only until this returns. A {@link MalformedReply} thrown from here
   * is followed by {@link #failed}.
   */
  protected abstract void replied(Slice reply);

  /**
   * Whether a large value, with which the reply begins, may stay in the buffers that it came in.
   */
  protected boolean takesSpliced() {
    return false;
  }

  /** In place of the other, if that was so. */
  protected void replied(Spliced reply) {
    replied(reply.toSlice());
  }

  protected abstract void failed(Failure failure);

  /** How much the link may buffer for this call's reply even if buffer memory has run out. */
  protected int assuredBytes() {
    return 0;
  }
}
