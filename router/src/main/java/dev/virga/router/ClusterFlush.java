package dev.virga.router;

import dev.virga.cluster.Ring;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.ReplyShape;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Flushes every node. A prefix is known if any node knows it. Each node is also asked for its ring,
 * since a router that is behind would pass a new node by without knowing. That does no harm while
 * all still claim the router's ring, as they do in a planned change until it has switched.
 */
final class ClusterFlush extends Broadcast {
  private static final Slice RING_CHANGED =
      Replies.line(
          "SERVER_ERROR the ring has changed, so the flush may have missed a node; try again");

  private static final Question WHICH_RING = new Question("cluster ring", ReplyShape.LINE);

  /** A node of the first release does not know this one. */
  private static final Question WHICH_CLAIM = new Question("cluster claim", ReplyShape.LINE, false);

  private final String line;
  private final boolean isDelayed;

  ClusterFlush(ReplyQueue queue, String line, boolean isDelayed, Consumer<Slice> deliver) {
    super(
        queue,
        List.of(new Question(line, ReplyShape.LINE), WHICH_RING, WHICH_CLAIM),
        verdictFor(queue.worker.ring()),
        deliver);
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
      askAlso(WHICH_CLAIM);
    }
  }

  private static Function<List<List<Slice>>, Slice> verdictFor(Ring ring) {
    return replies -> {
      Slice own = Replies.line("RING " + ring.id());
      List<List<Slice>> ringsAndClaims = replies.subList(replies.size() - 2, replies.size());
      if (ringsAndClaims.stream().noneMatch(ofAll -> ofAll.stream().allMatch(own::equals))) {
        return RING_CHANGED;
      }
      return replies.get(0).contains(Replies.OK) ? Replies.OK : replies.get(0).get(0);
    };
  }
}
