package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ReplyShape;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request on many keys: each node is asked for its own, all at once. */
abstract class FanOut extends Exchange {
  /** About what the router itself holds for each key. */
  private static final int BYTES_PER_KEY = 32;

  /** In the order of the request. */
  final List<Slice> keyList;

  /** For each key, its node's place in {@link #parts}. */
  final int[] owners;

  /** Null for a node that has none of the keys. */
  final @Nullable Part[] parts;

  private final ReplyShape shape;

  /** The keys must lie in order in one array, which is not needed afterwards. */
  FanOut(ReplyQueue queue, List<Slice> keys, ReplyShape shape) {
    super(queue, keys.size(), spanOf(keys).length() + (long) keys.size() * BYTES_PER_KEY);
    this.shape = shape;
    this.keyList = copyOf(keys);
    this.owners = new int[keys.size()];
    this.parts = new Part[queue.backends.nodes().size()];
  }

  /** Writes the request for one node's keys. */
  abstract void writeRequest(Output out, int node, List<Slice> share);

  @Override
  final void send() {
    List<List<Slice>> shares = new ArrayList<>(parts.length);
    for (int node = 0; node < parts.length; node++) {
      shares.add(new ArrayList<>(2 * owners.length / parts.length));
    }
    for (int i = 0; i < owners.length; i++) {
      owners[i] = queue.backends.ownerIndexOf(keyList.get(i));
      shares.get(owners[i]).add(keyList.get(i));
    }
    int width = 0;
    for (int node = 0; node < parts.length; node++) {
      if (!shares.get(node).isEmpty()) {
        Part part = new Part(queue.backends.nodes().get(node), shape);
        parts[node] = part;
        writeRequest(ask(part), node, shares.get(node));
        width++;
      }
    }
    if (queue.fanOutWidths != null) {
      queue.fanOutWidths.accept(width);
    }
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

  private static Slice spanOf(List<Slice> keys) {
    Slice first = keys.get(0);
    Slice last = keys.get(keys.size() - 1);
    return new Slice(first.array(), first.offset(), last.offset() + last.length() - first.offset());
  }

  private static List<Slice> copyOf(List<Slice> keys) {
    Slice span = spanOf(keys);
    byte[] copy = span.toArray();
    List<Slice> copies = new ArrayList<>(keys.size());
    for (Slice key : keys) {
      copies.add(new Slice(copy, key.offset() - span.offset(), key.length()));
    }
    return copies;
  }
}
