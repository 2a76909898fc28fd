package dev.virga.protocol.text.request;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Stackless;
import dev.virga.protocol.text.reply.Replies;
import org.jspecify.annotations.Nullable;

/** Stops the parsing of a request. */
@SuppressWarnings({"StaticAssignmentOfThrowable", "serial"}) // Stackless, and never serialised.
final class Refusal extends Stackless {
  static final Refusal UNKNOWN = new Refusal(new Rejection(Replies.UNKNOWN, true, null), 0);
  static final Refusal BAD_FORMAT = new Refusal(new Rejection(Replies.BAD_FORMAT, true, null), 0);
  static final Refusal BAD_CHUNK = ofBlock("CLIENT_ERROR bad data chunk", 0, null);

  /** Not a fault: the data block has yet to arrive. */
  static final Refusal INCOMPLETE = ofLine("");

  final Rejection rejection;

  /** How much of what follows is to be thrown away unread. */
  final long skippedBytes;

  private Refusal(Rejection rejection, long skippedBytes) {
    super("refused");
    this.rejection = rejection;
    this.skippedBytes = skippedBytes;
  }

  static Refusal ofLine(String reply) {
    return new Refusal(new Rejection(Replies.line(reply), true, null), 0);
  }

  /** The same, for a line whose data block of this length is known to follow. */
  Refusal skipping(int length) {
    return new Refusal(rejection, length + 2L);
  }

  static Refusal ofBlock(String reply, long skippedBytes, @Nullable Slice staleKey) {
    return new Refusal(new Rejection(Replies.line(reply), false, staleKey), skippedBytes);
  }
}
