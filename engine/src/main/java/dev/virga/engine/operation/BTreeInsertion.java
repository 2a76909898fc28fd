package dev.virga.engine.operation;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.SortKey;
import org.jspecify.annotations.Nullable;

/** Adds a new bkey to a b+tree, trimming it as its max count and max bkey range demand. */
final class BTreeInsertion {
  private BTreeInsertion() {}

  static Entry entryOf(Bkey bkey, Slice eflag, Slice value) {
    return new Entry(bkey.head(), bkey.hex(), eflag, value);
  }

  /** An empty tree takes either kind of bkey, unless its max bkey range has settled that. */
  static boolean refusesKindOf(OpenCollection tree, Bkey bkey) {
    return tree.hasOtherBkeyKind(bkey.isHex()) && (tree.size() > 0 || tree.maxBkeyRange() != null);
  }

  /**
   * The cursor must be where the bkey belongs.
   *
   * @param trimmed if given, gets the element that a full tree gives up
   */
  static Outcome insert(
      OpenCollection tree, Bkey bkey, Entry entry, @Nullable ElementSink trimmed) {
    int size = tree.size();
    Bkey range = tree.maxBkeyRange();
    if (size == 0 || (size < tree.maxCount() && range == null)) {
      return store(tree, bkey, entry);
    }
    boolean isLargest = tree.tree.atEnd();
    boolean isSmallest = !isLargest && tree.tree.rank() == 0;
    if (range != null && (isLargest || isSmallest)) {
      BkeySpan span = new BkeySpan(range);
      boolean exceeded =
          isLargest
              ? span.isExceededBy(tree.smallestBkey(), bkey)
              : span.isExceededBy(bkey, tree.largestBkey());
      tree.seek(bkey);
      if (exceeded) {
        return insertBeyondSpan(tree, bkey, entry, span, isLargest);
      }
    }
    if (!tree.isFull()) {
      return store(tree, bkey, entry);
    }
    OverflowAction action = tree.overflowAction();
    if (action == OverflowAction.ERROR) {
      return Outcome.OVERFLOWED;
    }
    if (action.trimsSmallest() ? isSmallest : isLargest) {
      tree.setTrimmed(action.marksTrim());
      return Outcome.OUT_OF_RANGE;
    }
    return insertIntoFull(tree, bkey, entry, trimmed);
  }

  private static Outcome insertIntoFull(
      OpenCollection tree, Bkey bkey, Entry entry, @Nullable ElementSink trimmed) {
    if (trimmed != null && !trimmed.reserve(ItemLimits.MAX_ELEMENT_BYTES)) {
      return Outcome.REPLY_REFUSED;
    }
    store(tree, bkey, entry);
    OverflowAction action = tree.overflowAction();
    int victim = action.trimsSmallest() ? 0 : tree.size() - 1;
    tree.setTrimmed(action.marksTrim());
    if (trimmed == null) {
      tree.tree.remove(victim, 1);
      return Outcome.STORED;
    }
    Selection.run(victim, 1, false).deliverReserved(tree, Removal.DELETE, trimmed);
    return Outcome.TRIMMED;
  }

  private static Outcome insertBeyondSpan(
      OpenCollection tree, Bkey bkey, Entry entry, BkeySpan span, boolean isLargest) {
    OverflowAction action = tree.overflowAction();
    if (!(isLargest ? action.trimsSmallest() : action.trimsLargest())) {
      return Outcome.OUT_OF_RANGE;
    }
    store(tree, bkey, entry);
    // A hex bkey of another length than the range can lie on the wrong side of the bound. The
    // element that exceeded the span goes in any case, and the new one never does.
    int others = tree.size() - 1;
    if (isLargest) {
      Bkey bound = span.lastTooSmall(bkey);
      tree.tree.seekFrom(SortKey.of(bound).successor());
      tree.tree.remove(0, Math.max(1, Math.min(tree.tree.rank(), others)));
    } else {
      tree.seek(span.firstTooLarge(bkey));
      int first = Math.max(1, Math.min(tree.tree.rank(), others));
      tree.tree.remove(first, tree.size() - first);
    }
    tree.setTrimmed(false);
    return Outcome.STORED;
  }

  private static Outcome store(OpenCollection tree, Bkey bkey, Entry entry) {
    tree.insert(entry);
    tree.setBkeyKind(bkey.isHex());
    return Outcome.STORED;
  }
}
