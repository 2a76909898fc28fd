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
 * since a router that is behind would pass a new node by without knowing.
 */
final class ClusterFlush extends Broadcast {
  private static final Slice RING_CHANGED =
      Replies.line(
          "SERVER_ERROR the ring has changed, so the flush may have missed a node; try again");

  private final String line;
  private final boolean isDelayed;

  ClusterFlush(ReplyQueue queue, String line, boolean isDelayed, Consumer<Slice> deliver) {
    super(
        queue,
        List.of(new Question(line, ReplyShape.LINE), new Question("cluster ring", ReplyShape.LINE)),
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
        && questionCount() == 2
        && repliesTo(0).contains(Replies.OK)
        && repliesTo(0).contains(Replies.of(Outcome.NOT_FOUND))) {
      askAlso(new Question("cluster " + line, ReplyShape.LINE));
    }
  }

  private static Function<List<List<Slice>>, Slice> verdictFor(Ring ring) {
    return replies -> {
      if (!replies.get(1).stream().allMatch(Replies.line("RING " + ring.id())::equals)) {
        return RING_CHANGED;
      }
      return replies.get(0).contains(Replies.OK) ? Replies.OK : replies.get(0).get(0);
    };
  }
}
