package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request on many keys: each node is asked for its own, all at once. */
abstract class FanOut extends Exchange {
  SplitKeys split;

  /** By route. Null for one that has none of the keys. */
  @Nullable Part[] parts = {};

  private final ReplyShape shape;

  FanOut(ReplyQueue queue, SplitKeys split, ReplyShape shape) {
    super(queue, split.size(), split.heldBytes());
    this.shape = shape;
    this.split = split;
  }

  /** Writes the request for one node's keys. */
  abstract void writeRequest(Output out, int node);

  @Override
  void send() {
    int width = askOwners();
    if (queue.fanOutWidths != null) {
      queue.fanOutWidths.accept(width);
    }
  }

  /** Returns how many nodes that was. */
  final int askOwners() {
    parts = new Part[split.routeCount()];
    int width = 0;
    for (int node = 0; node < parts.length; node++) {
      if (split.countOf(node) > 0) {
        askNode(node);
        width++;
      }
    }
    return width;
  }

  /** The ring must be the one that the keys were split by. */
  final void askNode(int node) {
    Part part = new Part(queue.backends.onRoute(node), shape);
    parts[node] = part;
    writeRequest(ask(part), node);
  }

  /** For a {@link Relay}: the replies, in the order of {@link #parts}. */
  final ReplyStream[] streams() {
    return Stream.of(parts)
        .map(part -> part == null ? new ReplyStream(queue, Slice.EMPTY) : part.stream())
        .toArray(ReplyStream[]::new);
  }

  /** Counts this reply as degraded, if a node's part is missing from it. */
  final void countIfDegraded() {
    for (Part part : parts) {
      if (part != null && part.isError()) {
        queue.backends.counts.degradedReplies++;
        return;
      }
    }
  }
}
