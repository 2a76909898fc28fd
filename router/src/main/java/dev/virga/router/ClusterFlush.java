package dev.virga.router;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.ReplyShape;
import dev.virga.protocol.text.Request;
import java.util.List;
import java.util.function.Consumer;

/** Flushes every node. A prefix is known if any node knows it. */
final class ClusterFlush extends Broadcast {
  private final String line;
  private final boolean isDelayed;

  ClusterFlush(ReplyQueue queue, Request request, Command.Flush flush, Consumer<Slice> deliver) {
    super(
        queue,
        List.of(new Question(request.line().toString(), ReplyShape.LINE)),
        replies -> replies.get(0).contains(Replies.OK) ? Replies.OK : replies.get(0).get(0),
        deliver);
    line = request.line().toString();
    isDelayed = !flush.when().equals(Expiry.NOW);
  }

  @Override
  boolean mayFollowUp() {
    return isDelayed;
  }

  /** A node that lacks the prefix now may get one of its keys before the deadline. */
  @Override
  void followUp() {
    if (isDelayed
        && questionCount() == 1
        && repliesTo(0).contains(Replies.OK)
        && repliesTo(0).contains(Replies.of(Outcome.NOT_FOUND))) {
      askAlso(new Question("cluster " + line, ReplyShape.LINE));
    }
  }
}
