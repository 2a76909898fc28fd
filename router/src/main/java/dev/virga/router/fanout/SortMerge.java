package dev.virga.router.fanout;

import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult.Missed;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.SmgetAnswer;
import dev.virga.protocol.text.reply.SmgetFormat;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An smget, in either protocol. Each node merges its own trees, up to its {@linkplain SmgetQuotas
 * quota}, and a {@link LineMerge} makes one answer of theirs. A node that may have more to add is
 * asked again for all that could be in the answer. Its second reply replaces the first, so that a
 * tree is still read at one moment.
 *
 * <p>A node that fails has its keys reported as missed, so the application reads just those from
 * its database.
 */
public final class SortMerge extends FanOut {
  private final BTreeQuery query;
  private final SmgetMode mode;
  private final SmgetFormat format;
  private final SmgetQuotas quotas;
  private final int writesBefore;
  private final Ring firstRing;

  /** The offset and the count together. */
  private final int wanted;

  /** By node, as {@link #parts}. Null while there is no whole reply, and for an error. */
  private @Nullable SmgetAnswer[] answers;

  /** By node, how many elements it was last asked for. */
  private int[] asked;

  private LineMerge merge;
  private boolean mayAskAgain;
  private boolean judgedQuotas;
  private long reservedBytes;
  private long spareBytes;
  private boolean hasRoom;

  public SortMerge(
      ReplyQueue queue, SmgetQuotas quotas, SmgetFormat format, BatchCommand.Smget smget) {
    super(queue, SplitKeys.of(queue.backends, smget.keys(), format.shape(), false), format.shape());
    this.query = smget.query();
    this.mode = smget.mode();
    this.format = format;
    this.quotas = quotas;
    writesBefore = quotas.writes();
    firstRing = queue.backends.ring();
    wanted = query.offset() + query.count();
    answers = new SmgetAnswer[split.routeCount()];
    asked = new int[answers.length];
    merge = new LineMerge(query, mode);
  }

  @Override
  void send() {
    for (int node = 0; node < asked.length; node++) {
      asked[node] = quotas.pay() && queue.gathering == null ? quotaOf(node) : wanted;
      mayAskAgain |= asked[node] < wanted;
    }
    if (mayAskAgain) {
      quotas.open();
    }
    super.send();
  }

  @Override
  void writeRequest(Output out, int node) {
    format.writeRequest(out, asked[node], split.shareOf(node));
  }

  @Override
  void inspect(Part part, Slice reply) {
    answers[Arrays.asList(parts).indexOf(part)] = format.read(reply);
  }

  @Override
  boolean mayFollowUp() {
    return mayAskAgain;
  }

  /** Each round leaves fewer nodes with a quota. A call can fail at once, and so end its round. */
  @Override
  void followUp() {
    do {
      merge = new LineMerge(query, mode);
      merge.absorb(answers);
      judgeQuotas();
    } while (mayAskAgain && askAgain() && !hasCallsOut());
    if (mayAskAgain && !hasCallsOut()) {
      mayAskAgain = false;
      quotas.close();
    }
  }

  @Override
  void writeReply(Output out) {
    countIfDegraded();
    Outcome failure = merge.failure();
    if (failure != null) {
      format.writeFailure(out, failure);
    } else {
      merge.write(out, format, missedKeys());
    }
  }

  /** Reads the parked replies one after the other, since each leaves less to keep of the next. */
  @Override
  Relay relay(Output start) {
    ArrayDeque<Map.Entry<Integer, SmgetReader>> unread = new ArrayDeque<>();
    for (int node = 0; node < parts.length; node++) {
      Part part = parts[node];
      if (part != null && part.isParked()) {
        unread.add(Map.entry(node, new SmgetReader(part.stream(), format, merge, this::reserve)));
      }
    }
    long sinceNanos = System.nanoTime();
    return out -> {
      if (!hasRoom && !findRoom(unread, sinceNanos)) {
        return false;
      }
      while (!unread.isEmpty() && unread.element().getValue().proceed()) {
        SmgetAnswer answer = unread.element().getValue().result();
        int node = unread.remove().getKey();
        if (answer != null) {
          merge.absorb(new SmgetAnswer[] {answer});
          answers[node] = new SmgetAnswer(answer.outcome(), List.of(), answer.missed(), List.of());
          spareBytes = reservedBytes - merge.keptBytes();
        }
      }
      if (unread.isEmpty()) {
        writeReply(out);
      }
      return unread.isEmpty();
    };
  }

  private int quotaOf(int node) {
    int keysOfNode = split.countOf(node);
    return keysOfNode == 0
        ? wanted
        : SmgetQuotas.quota(wanted, (double) keysOfNode / keys, Math.min(asked.length, keys));
  }

  /** Tells the client's quotas, after the first round, how they did or would have done. */
  private void judgeQuotas() {
    if (!judgedQuotas) {
      judgedQuotas = true;
      boolean setback = quotas.writes() != writesBefore;
      for (int node = 0; node < parts.length && !setback; node++) {
        setback = mayHaveMore(node, mayAskAgain ? asked[node] : quotaOf(node));
      }
      quotas.note(setback);
    }
  }

  /**
   * Whether a node's first so many elements may not be all that it has for the answer. A parked
   * reply is read only when it is first in line, too late to find that out.
   */
  private boolean mayHaveMore(int node, int quota) {
    Part part = parts[node];
    if (part == null || quota == wanted || merge.failure() != null) {
      return false;
    }
    SmgetAnswer answer = answers[node];
    return answer == null
        ? part.isParked()
        : answer.lines().size() >= quota && !merge.endsBy(answer.lines().get(quota - 1));
  }

  /** Tells whether any node's quota was too small. */
  private boolean askAgain() {
    boolean any = false;
    for (int node = 0; node < parts.length; node++) {
      if (mayHaveMore(node, asked[node])) {
        if (!queue.backends.ring().equals(firstRing)) {
          startOver();
          return true;
        }
        forget(node);
        askNode(node);
        any = true;
      }
    }
    return any;
  }

  /** The ring has changed, so the nodes that were asked may be giving their keys away. */
  private void startOver() {
    for (int node = 0; node < parts.length; node++) {
      forget(node);
    }
    if (!queue.backends.nodes().isEmpty()) {
      split = split.splitAnew(queue.backends);
      answers = new SmgetAnswer[split.routeCount()];
      asked = new int[answers.length];
      Arrays.fill(asked, wanted);
      askOwners();
    }
  }

  private void forget(int node) {
    Part part = parts[node];
    if (part != null && part.isParked()) {
      part.stream().close();
    }
    parts[node] = null;
    answers[node] = null;
    asked[node] = wanted;
  }

  /**
   * Waits for the memory that the merge is likely to take, while the nodes keep their replies.
   * Merges that took it bit by bit would starve each other halfway.
   */
  private boolean findRoom(Collection<?> unread, long sinceNanos) {
    long longest = parkedReplies().stream().mapToLong(ReplyStream::length).max().orElse(0);
    hasRoom =
        unread.isEmpty() || (!queue.isMemoryShort() && reserve(Math.min(parkedBytes, 2 * longest)));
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

  /** Each node lists its missed keys in the order of the request, so one pass interleaves them. */
  private List<Missed> missedKeys() {
    boolean any = false;
    for (int node = 0; node < answers.length; node++) {
      SmgetAnswer answer = answers[node];
      any |= answer == null ? split.countOf(node) > 0 : !answer.missed().isEmpty();
    }
    if (!any) {
      return List.of();
    }
    List<Missed> missed = new ArrayList<>();
    int[] taken = new int[answers.length];
    for (int i = 0; i < split.size(); i++) {
      int node = split.owners[i];
      SmgetAnswer answer = answers[node];
      if (answer == null) {
        missed.add(new Missed(split.get(i), Outcome.NOT_FOUND));
      } else if (taken[node] < answer.missed().size()
          && answer.missed().get(taken[node]).key().equals(split.get(i))) {
        missed.add(answer.missed().get(taken[node]++));
      }
    }
    return missed;
  }
}
