package dev.virga.engine.operation;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.tree.EflagTest;
import dev.virga.engine.tree.SortKey;
import org.jspecify.annotations.Nullable;

/** Walks the elements of a b+tree that lie in a range. The tree must not be empty. */
public final class RangeScan {
  private final OpenCollection tree;
  private final Bkey from;
  private final Bkey to;
  private final @Nullable EflagTest test;
  private final SortKey start;
  private final boolean descending;

  public RangeScan(OpenCollection tree, BkeyRange range, @Nullable EflagFilter filter) {
    this(tree, range, range.from(), filter);
  }

  /** Of what is left of the range from a bkey on, in the direction of the whole. */
  public RangeScan(OpenCollection tree, BkeyRange range, Bkey from, @Nullable EflagFilter filter) {
    this.tree = tree;
    this.from = from;
    this.to = range.to();
    this.test = filter == null ? null : new EflagTest(filter);
    this.descending = range.isDescending();
    this.start = descending ? SortKey.of(from).successor() : SortKey.of(from);
  }

  /** Null if there is no filter. */
  public @Nullable EflagTest test() {
    return test;
  }

  /** Moves the cursor to the first match and returns its bkey, or null if there is none. */
  public @Nullable Bkey first() {
    tree.tree.seekFrom(start);
    return (descending ? tree.tree.previous() : !tree.tree.atEnd()) ? matchFromCursor() : null;
  }

  /** As {@link #first}, for the match after the one that the cursor is on. */
  public @Nullable Bkey next() {
    return tree.tree.step(descending) ? matchFromCursor() : null;
  }

  /** The number of elements in the range, whatever the filter says: O(log n). */
  int size() {
    return rankAbove(descending ? from : to) - rankOf(descending ? to : from);
  }

  /** The matches, less the first {@code offset}, up to {@code count} of them or all for 0. */
  Selection select(int offset, int count) {
    int limit = count == 0 ? Integer.MAX_VALUE : count;
    int first = descending ? rankAbove(from) - 1 : rankOf(from);
    int length = lengthFrom(first, test == null ? (long) offset + limit : Long.MAX_VALUE);
    if (test == null) {
      int skipped = Math.min(offset, length);
      return Selection.run(
          descending ? first - skipped : first + skipped, length - skipped, descending);
    }
    Selection selection = Selection.scattered();
    int visited = 0;
    int matches = 0;
    for (; visited < length && selection.count() < limit; visited++) {
      if (visited == 0) {
        tree.tree.seekRank(first);
      } else {
        tree.tree.step(descending);
      }
      int steps = tree.tree.stepToMatch(test, descending);
      visited = Math.min(visited + (steps < 0 ? ~steps : steps), length);
      if (steps >= 0 && visited < length && matches++ >= offset) {
        selection.add(descending ? first - visited : first + visited);
      }
    }
    tree.countVisits(Math.min(visited, length) - selection.count());
    return selection;
  }

  /** Where the range stands to the tree's trimmed area. */
  public TrimContact trimContact() {
    if (!tree.isTrimmed()) {
      return TrimContact.NONE;
    }
    boolean below = tree.overflowAction().trimsSmallest();
    int beyond = below ? -1 : 1;
    Bkey edge = edge();
    if (Integer.signum(from.compareTo(edge)) == beyond) {
      return TrimContact.STARTS_INSIDE;
    }
    int end = Integer.signum(to.compareTo(edge));
    if (end == beyond) {
      return TrimContact.ENDS_INSIDE;
    }
    return end == 0 && descending == below && size() == 1
        ? TrimContact.ENDS_AT_LONE_EDGE
        : TrimContact.NONE;
  }

  /** The element that borders the trimmed area. */
  public Bkey edge() {
    return tree.overflowAction().trimsSmallest() ? tree.smallestBkey() : tree.largestBkey();
  }

  /** How a range meets the area beyond the edge of a tree that is marked as trimmed. */
  public enum TrimContact {
    NONE,
    STARTS_INSIDE,
    ENDS_INSIDE,
    /** It runs up to the edge, and holds nothing else. ARCUS counts that as reaching the area. */
    ENDS_AT_LONE_EDGE
  }

  private @Nullable Bkey matchFromCursor() {
    do {
      boolean matches = test == null || tree.tree.stepToMatch(test, descending) >= 0;
      Bkey bkey = tree.bkey();
      if (isPastEnd(bkey)) {
        return null;
      }
      if (matches) {
        return bkey;
      }
    } while (tree.tree.step(descending));
    return null;
  }

  /**
   * How many elements the range has from its first on, or {@code most} if there are more. Its far
   * end, which is often a cache miss, is searched for only if it comes first.
   */
  private int lengthFrom(int first, long most) {
    if (most <= (descending ? first + 1 : tree.size() - first)) {
      tree.tree.seekRank((int) (descending ? first - most + 1 : first + most - 1));
      if (!isPastEnd(tree.bkey())) {
        return (int) most;
      }
    }
    return descending ? first + 1 - rankOf(to) : rankAbove(to) - first;
  }

  private boolean isPastEnd(Bkey bkey) {
    int order = bkey.compareTo(to);
    return descending ? order < 0 : order > 0;
  }

  private int rankOf(Bkey bkey) {
    tree.tree.seekFrom(SortKey.of(bkey));
    return tree.tree.rank();
  }

  private int rankAbove(Bkey bkey) {
    tree.tree.seekFrom(SortKey.of(bkey).successor());
    return tree.tree.rank();
  }
}
