package dev.virga.router.fanout;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.SmgetMerge;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.SmgetResult.Missed;
import dev.virga.engine.api.SmgetResult.Trimmed;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.SmgetAnswer;
import dev.virga.protocol.text.reply.SmgetFormat;
import dev.virga.protocol.text.reply.SmgetLine;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes one smget reply of the nodes' replies, by the rules of {@link SmgetMerge}, without wording
 * any element again. Only the best {@code offset + count} lines are kept.
 */
final class LineMerge {
  private final BTreeQuery query;
  private final SmgetMode mode;
  private final int capacity;

  /** 1 for an ascending scan, -1 for a descending one. */
  private final int direction;

  private final List<Trimmed> cut = new ArrayList<>();
  private List<SmgetLine> best = List.of();

  /** In legacy mode, nothing after this line's bkey can be trusted to be complete. */
  private @Nullable SmgetLine stop;

  /** Knows which of several failures is the answer. */
  private @Nullable SmgetMerge failures;

  LineMerge(BTreeQuery query, SmgetMode mode) {
    this.query = query;
    this.mode = mode;
    this.capacity = query.offset() + query.count();
    this.direction = query.range().isDescending() ? -1 : 1;
  }

  /** Takes in all but their missed keys. */
  void absorb(@Nullable SmgetAnswer[] answers) {
    for (SmgetAnswer answer : answers) {
      if (answer != null) {
        noteEnding(answer);
      }
    }
    best = merge(best, merge(answers, 0, answers.length));
  }

  void fail(Outcome outcome) {
    if (failures == null) {
      failures = new SmgetMerge(query, mode);
    }
    failures.fail(outcome);
  }

  @Nullable Outcome failure() {
    return failures == null ? null : failures.result().outcome();
  }

  /**
   * Whether the reply ends at this line or before. If so, a node that has answered as far as the
   * line has nothing to add: no element, and no trimmed tree that would be reported.
   */
  boolean endsBy(SmgetLine line) {
    return isPastStop(line)
        || (best.size() == capacity && direction * line.compareTo(best.get(capacity - 1)) >= 0);
  }

  long keptBytes() {
    return best.stream().mapToLong(line -> line.text().length()).sum();
  }

  /** There must be no {@link #failure}. */
  void write(Output out, SmgetFormat format, List<Missed> missed) {
    int end = best.size();
    while (end > 0 && isPastStop(best.get(end - 1))) {
      end--;
    }
    int start = Math.min(query.offset(), end);
    format.writeHead(out, end - start);
    boolean duplicated = false;
    for (int i = start; i < end; i++) {
      out.put(best.get(i).text());
      duplicated = duplicated || (i > start && best.get(i).compareBkeyTo(best.get(i - 1)) == 0);
    }
    boolean full = end == capacity;
    if (!cut.isEmpty()) {
      orderCutTrees(full ? best.get(end - 1).bkey() : null);
    }
    Outcome outcome = stop != null && !full ? Outcome.TRIMMED : Outcome.OK;
    format.writeTail(out, new SmgetResult(outcome, List.of(), missed, cut, duplicated));
  }

  /** A tree cut at or after the end of a full page has cost that page nothing. */
  private void orderCutTrees(@Nullable Bkey pageEnd) {
    if (pageEnd != null) {
      cut.removeIf(tree -> direction * tree.edge().compareTo(pageEnd) >= 0);
    }
    Comparator<Trimmed> ascending = Comparator.comparing(Trimmed::edge).thenComparing(Trimmed::key);
    cut.sort(direction > 0 ? ascending : ascending.reversed());
  }

  private void noteEnding(SmgetAnswer answer) {
    cut.addAll(answer.trimmed());
    if (answer.isFailure()) {
      fail(answer.outcome());
    } else if (answer.outcome() == Outcome.TRIMMED && !answer.lines().isEmpty()) {
      SmgetLine last = answer.lines().get(answer.lines().size() - 1);
      stop = isPastStop(last) ? stop : last;
    }
  }

  private boolean isPastStop(SmgetLine line) {
    return stop != null && direction * line.compareBkeyTo(stop) > 0;
  }

  private List<SmgetLine> merge(@Nullable SmgetAnswer[] answers, int from, int to) {
    if (to - from > 1) {
      int middle = (from + to) >>> 1;
      return merge(merge(answers, from, middle), merge(answers, middle, to));
    }
    SmgetAnswer answer = answers[from];
    return answer == null ? List.of() : answer.lines();
  }

  private List<SmgetLine> merge(List<SmgetLine> left, List<SmgetLine> right) {
    if (left.isEmpty() || right.isEmpty()) {
      List<SmgetLine> only = left.isEmpty() ? right : left;
      return only.size() <= capacity ? only : only.subList(0, capacity);
    }
    List<SmgetLine> merged = new ArrayList<>(Math.min(capacity, left.size() + right.size()));
    int inLeft = 0;
    int inRight = 0;
    SmgetLine last = null;
    while (merged.size() < capacity && (inLeft < left.size() || inRight < right.size())) {
      boolean leftIsNext =
          inRight == right.size()
              || (inLeft < left.size()
                  && direction * left.get(inLeft).compareTo(right.get(inRight)) < 0);
      SmgetLine next = leftIsNext ? left.get(inLeft++) : right.get(inRight++);
      if (mode != SmgetMode.UNIQUE || last == null || next.compareBkeyTo(last) != 0) {
        merged.add(next);
        last = next;
      }
    }
    return merged;
  }
}
