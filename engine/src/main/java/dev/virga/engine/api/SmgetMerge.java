package dev.virga.engine.api;

import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.engine.api.SmgetResult.Missed;
import dev.virga.engine.api.SmgetResult.Trimmed;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The ordering rules of smget. A node feeds it trees and a router feeds it the nodes' answers, so
 * the two cannot disagree.
 *
 * <p>Only the best {@code offset + count} elements are kept, and the order in which they are
 * offered does not matter. Missed keys come out in the order in which they are reported.
 */
public final class SmgetMerge {
  /** When several trees fail the whole query, the earliest of these is the answer. */
  private static final List<Outcome> FAILURES_BY_RANK =
      List.of(
          Outcome.REPEATED_KEY, Outcome.TYPE_MISMATCH, Outcome.BKEY_MISMATCH, Outcome.OUT_OF_RANGE);

  private final BTreeQuery query;
  private final SmgetMode mode;
  private final boolean descending;
  private final int capacity;
  private final Consumer<Hit> dropped;
  private final List<Hit> best = new ArrayList<>();
  private final List<Missed> missed = new ArrayList<>();
  private final List<Trimmed> cut = new ArrayList<>();
  private long valueBytes;
  private @Nullable Bkey stop;
  private @Nullable Outcome failure;

  public SmgetMerge(BTreeQuery query, SmgetMode mode) {
    this(query, mode, hit -> {});
  }

  /** {@code dropped} hears of each offered element that is not kept, or no longer. */
  public SmgetMerge(BTreeQuery query, SmgetMode mode, Consumer<Hit> dropped) {
    if (query.count() < 1) {
      throw new IllegalArgumentException("smget needs a count of 1 or more, not " + query.count());
    }
    this.query = query;
    this.mode = mode;
    this.dropped = dropped;
    this.descending = query.range().isDescending();
    this.capacity = Math.addExact(query.offset(), query.count());
  }

  /** Negative if the scan meets {@code left} first. */
  public int scanOrder(Bkey left, Bkey right) {
    return descending ? right.compareTo(left) : left.compareTo(right);
  }

  /** Whether an element could still be in the answer. If not, none later in its tree can. */
  public boolean wants(Bkey bkey, Slice key) {
    return !isFull() || order(bkey, key, best.get(capacity - 1)) < 0;
  }

  public boolean isFull() {
    return best.size() == capacity;
  }

  /** The size of the values that are being kept. */
  public long valueBytes() {
    return valueBytes;
  }

  public void offer(Hit hit) {
    int place = placeOf(hit);
    if (mode == SmgetMode.UNIQUE) {
      if (hasBkeyAt(place - 1, hit.bkey())) {
        dropped.accept(hit);
        return;
      }
      if (hasBkeyAt(place, hit.bkey())) {
        drop(place);
      }
    }
    best.add(place, hit);
    valueBytes += hit.value().length();
    if (best.size() > capacity) {
      drop(capacity);
    }
  }

  /**
   * Takes in another merge's answer to the same query with no offset, except for its missed keys.
   */
  public void absorb(SmgetResult part) {
    if (part.isFailure()) {
      fail(part.outcome());
    }
    List<Hit> hits = part.elements();
    for (int i = 0; i < hits.size() && wants(hits.get(i).bkey(), hits.get(i).key()); i++) {
      offer(hits.get(i));
    }
    cut.addAll(part.trimmed());
    if (part.outcome() == Outcome.TRIMMED && !hits.isEmpty()) {
      stopAt(hits.get(hits.size() - 1).bkey());
    }
  }

  public void miss(Slice key, Outcome cause) {
    missed.add(new Missed(key, cause));
  }

  /** Notes a tree whose trimmed area begins, within the range, beyond {@code edge}. */
  public void cut(Slice key, Bkey edge) {
    cut.add(new Trimmed(key, edge));
  }

  /** In legacy mode, notes that nothing after this bkey can be trusted to be complete. */
  public void stopAt(Bkey bkey) {
    if (stop == null || scanOrder(bkey, stop) < 0) {
      stop = bkey;
    }
  }

  /** Notes {@code REPEATED_KEY}, a mismatch of type or bkey, or a legacy {@code OUT_OF_RANGE}. */
  public void fail(Outcome outcome) {
    if (failure == null || FAILURES_BY_RANK.indexOf(outcome) < FAILURES_BY_RANK.indexOf(failure)) {
      failure = outcome;
    }
  }

  public SmgetResult result() {
    if (failure != null) {
      return SmgetResult.failure(failure);
    }
    int end = best.size();
    while (stop != null && end > 0 && scanOrder(best.get(end - 1).bkey(), stop) > 0) {
      end--;
    }
    List<Hit> page = best.subList(Math.min(query.offset(), end), end);
    boolean full = page.size() == query.count();
    return new SmgetResult(
        stop != null && !full ? Outcome.TRIMMED : Outcome.OK,
        page,
        missed,
        trimmedBefore(full ? page.get(page.size() - 1).bkey() : null),
        hasDuplicates(page));
  }

  /** A tree cut at or after the end of a full page has cost that page nothing. */
  private List<Trimmed> trimmedBefore(@Nullable Bkey pageEnd) {
    if (pageEnd != null) {
      cut.removeIf(tree -> scanOrder(tree.edge(), pageEnd) >= 0);
    }
    cut.sort((left, right) -> order(left.edge(), left.key(), right.edge(), right.key()));
    return cut;
  }

  private static boolean hasDuplicates(List<Hit> page) {
    for (int i = 1; i < page.size(); i++) {
      if (page.get(i).bkey().equals(page.get(i - 1).bkey())) {
        return true;
      }
    }
    return false;
  }

  private int placeOf(Hit hit) {
    int low = 0;
    int high = best.size();
    if (high == 0 || order(hit.bkey(), hit.key(), best.get(high - 1)) > 0) {
      return high; // Sources offer in order, so this is the usual case.
    }
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (order(hit.bkey(), hit.key(), best.get(middle)) > 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private boolean hasBkeyAt(int place, Bkey bkey) {
    return place >= 0 && place < best.size() && best.get(place).bkey().equals(bkey);
  }

  private void drop(int place) {
    Hit hit = best.remove(place);
    valueBytes -= hit.value().length();
    dropped.accept(hit);
  }

  private int order(Bkey bkey, Slice key, Hit other) {
    return order(bkey, key, other.bkey(), other.key());
  }

  private int order(Bkey leftBkey, Slice leftKey, Bkey rightBkey, Slice rightKey) {
    int byBkey = leftBkey.compareTo(rightBkey);
    int ascending = byBkey != 0 ? byBkey : leftKey.compareTo(rightKey);
    return descending ? -ascending : ascending;
  }
}
