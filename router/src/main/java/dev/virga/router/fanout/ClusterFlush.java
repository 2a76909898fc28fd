package dev.virga.router.fanout;

import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Flushes every node. A prefix is known if any node knows it. Each node then confirms that it
 * serves its whole share of the router's ring. Otherwise a node outside that ring, which the flush
 * has passed by, may be serving some of it.
 */
public final class ClusterFlush extends Broadcast {
  private static final Slice RING_CHANGED =
      Replies.line(
          "SERVER_ERROR the ring has changed, so the flush may have missed a node; try again");

  private static final Question WHICH_RING = new Question("cluster ring", ReplyShape.LINE);

  private final String line;
  private final boolean isDelayed;
  private final Ring ring;

  public ClusterFlush(ReplyQueue queue, String line, boolean isDelayed, Consumer<Slice> deliver) {
    super(
        queue,
        List.of(new Question(line, ReplyShape.LINE), WHICH_RING, claimOf(queue.backends.ring())),
        verdictFor(queue.backends.ring()),
        deliver);
    this.ring = queue.backends.ring();
    this.line = line;
    this.isDelayed = isDelayed;
  }

  @Override
  boolean mayFollowUp() {
    return isDelayed;
  }

  /** A node that lacks the prefix now may get one of its keys before the deadline. */
  @Override
  void followUp() {
    if (isDelayed
        && questionCount() == 3
        && repliesTo(0).contains(Replies.OK)
        && repliesTo(0).contains(Replies.of(Outcome.NOT_FOUND))) {
      askAlso(new Question("cluster " + line, ReplyShape.LINE));
      askAlso(WHICH_RING);
      askAlso(claimOf(ring));
    }
  }

  /** A node of the first release does not know this question, and can only name its ring. */
  private static Question claimOf(Ring ring) {
    return new Question("cluster claim " + ring.id(), ReplyShape.LINE, false);
  }

  private static Function<List<List<Slice>>, Slice> verdictFor(Ring ring) {
    return replies -> {
      Slice own = Replies.line("RING " + ring.id());
      List<Slice> rings = replies.get(replies.size() - 2);
      List<Slice> claims = replies.get(replies.size() - 1);
      for (int node = 0; node < claims.size(); node++) {
        Slice claim = claims.get(node);
        if (claim.toString().startsWith("SERVER_ERROR")) {
          return claim;
        }
        if (!own.equals(Replies.isError(claim) ? rings.get(node) : claim)) {
          return RING_CHANGED;
        }
      }
      return replies.get(0).contains(Replies.OK) ? Replies.OK : replies.get(0).get(0);
    };
  }
}
