package dev.virga.router.fanout;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMerge;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.SmgetResult.Missed;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.PipeState;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.SmgetText;
import dev.virga.protocol.text.request.FanOutRequests;
import dev.virga.protocol.text.request.TextRequest;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A {@code bop smget}. Each node merges its own trees and returns as much as could be in the
 * answer; the same {@link SmgetMerge} then makes one answer of theirs. A node that fails has its
 * keys reported as missed, so the application reads just those from its database.
 */
public final class SortMerge extends FanOut {
  private final BTreeQuery query;
  private final SmgetMode mode;
  private final TextRequest.Head head;
  private final PipeState pipe;
  private final Map<Part, SmgetResult> results = new HashMap<>();
  private long reservedBytes;
  private long spareBytes;
  private boolean hasRoom;

  public SortMerge(
      ReplyQueue queue, PipeState pipe, TextRequest.Head head, BatchCommand.Smget smget) {
    super(queue, smget.keys(), ReplyShape.SMGET);
    this.query = smget.query();
    this.mode = smget.mode();
    this.head = head;
    this.pipe = pipe;
  }

  @Override
  void writeRequest(Output out, int node, List<Slice> share) {
    FanOutRequests.smget(out, query, mode, share);
  }

  @Override
  void inspect(Part part, Slice reply) {
    SmgetResult result = SmgetText.read(reply, mode);
    if (result != null) {
      results.put(part, result);
    }
  }

  @Override
  void writeReply(Output out) {
    finish(mergeOfWholeReplies(), out);
  }

  /** Reads the parked replies one after the other, since each leaves less to keep of the next. */
  @Override
  Relay relay(Output start) {
    SmgetMerge merge = mergeOfWholeReplies();
    ArrayDeque<Map.Entry<Part, SmgetReader>> unread = new ArrayDeque<>();
    for (Part part : parts) {
      if (part != null && part.isParked()) {
        unread.add(Map.entry(part, new SmgetReader(part.stream(), mode, merge, this::reserve)));
      }
    }
    long sinceNanos = System.nanoTime();
    return out -> {
      if (!hasRoom && !findRoom(merge, unread, sinceNanos)) {
        return false;
      }
      while (!unread.isEmpty() && unread.element().getValue().proceed()) {
        SmgetResult result = unread.element().getValue().result();
        Part part = unread.remove().getKey();
        if (result != null) {
          merge.absorb(result);
          results.put(
              part,
              new SmgetResult(result.outcome(), List.of(), result.missed(), List.of(), false));
          spareBytes = reservedBytes - merge.valueBytes();
        }
      }
      if (unread.isEmpty()) {
        finish(merge, out);
      }
      return unread.isEmpty();
    };
  }

  /**
   * Waits for the memory that the merge is likely to take, while the nodes keep their replies.
   * Merges that took it bit by bit would starve each other halfway.
   */
  private boolean findRoom(SmgetMerge merge, Collection<?> unread, long sinceNanos) {
    long longest = parkedReplies().stream().mapToLong(ReplyStream::length).max().orElse(0);
    hasRoom = !queue.isMemoryShort() && reserve(Math.min(parkedBytes, 2 * longest));
    if (hasRoom) {
      spareBytes = reservedBytes;
    } else if (queue.retrySoon(sinceNanos)) {
      return false;
    } else {
      merge.fail(Outcome.REPLY_REFUSED);
      unread.clear();
    }
    return true;
  }

  /** Uses the room of elements that have dropped out of the merge first. */
  private boolean reserve(long bytes) {
    if (bytes <= spareBytes) {
      spareBytes -= bytes;
      return true;
    }
    boolean granted = queue.reserve(this, bytes);
    reservedBytes += granted ? bytes : 0;
    return granted;
  }

  private SmgetMerge mergeOfWholeReplies() {
    SmgetMerge merge = new SmgetMerge(query, mode);
    results.values().forEach(merge::absorb);
    return merge;
  }

  private void finish(SmgetMerge merge, Output out) {
    feedMissedKeys(merge);
    countIfDegraded();
    SmgetResult merged = merge.result();
    if (merged.isFailure()) {
      pipe.reply(head, Replies.of(merged.outcome()), out);
    } else {
      SmgetText.write(out, merged, mode);
    }
  }

  /** Each node lists its missed keys in the order of the request, so one pass interleaves them. */
  private void feedMissedKeys(SmgetMerge merge) {
    @Nullable SmgetResult[] byNode = new SmgetResult[parts.length];
    Arrays.setAll(byNode, node -> results.get(parts[node]));
    int[] taken = new int[parts.length];
    for (int i = 0; i < owners.length; i++) {
      int node = owners[i];
      SmgetResult result = byNode[node];
      if (result == null) {
        merge.miss(keyList.get(i), Outcome.NOT_FOUND);
      } else if (taken[node] < result.missed().size()) {
        Missed next = result.missed().get(taken[node]);
        if (next.key().equals(keyList.get(i))) {
          merge.miss(next.key(), next.cause());
          taken[node]++;
        }
      }
    }
  }
}
