package dev.virga.engine.api;

import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Operations on b+trees. Any that takes a bkey may end in {@code BKEY_MISMATCH}, and any that looks
 * for elements in {@code NOT_FOUND_ELEMENT}. An empty eflag is no eflag.
 */
public interface BTrees {
  /** An element to store. */
  record Entry(Bkey bkey, Slice eflag, Slice value) {}

  /** What an absent counter element is created with. */
  record Initial(long value, Slice eflag) {}

  /**
   * Ends as {@link Maps#insert}, or in {@code OUT_OF_RANGE}.
   *
   * @param trimmed if given, gets the element that a full tree gave up, and the outcome is then
   *     {@code TRIMMED}
   */
  Outcome insert(
      Slice key,
      Entry entry,
      boolean replace,
      @Nullable CollectionSpec create,
      @Nullable ElementSink trimmed);

  /**
   * A null is kept as it is: {@code UPDATED}, {@code EFLAG_MISMATCH}, {@code NOTHING_TO_UPDATE}.
   */
  Outcome update(Slice key, Bkey bkey, @Nullable EflagUpdate eflag, @Nullable Slice value);

  /** Ends as {@link Values#adjust}, or as an insert of the initial value fails. */
  Outcome adjust(Slice key, Bkey bkey, Delta delta, @Nullable Initial initial, LongConsumer result);

  /** Ends as {@link Lists#delete}. */
  Outcome delete(Slice key, BTreeQuery query, Removal removal);

  /** The same, and tells how many elements it found. Every store of an engine supports it. */
  default Outcome delete(Slice key, BTreeQuery query, Removal removal, LongConsumer found) {
    throw new UnsupportedOperationException();
  }

  /**
   * Ends as {@link Lists#get}; or, at a trimmed area, in {@code TRIMMED} or {@code OUT_OF_RANGE}.
   */
  Outcome get(Slice key, BTreeQuery query, Removal removal, ElementSink sink);

  /** Ends in {@code OK}. */
  Outcome count(Slice key, BkeyRange range, @Nullable EflagFilter filter, LongConsumer result);

  /** Ends in {@code OK}. */
  Outcome position(Slice key, Bkey bkey, boolean descending, LongConsumer result);

  /** Reads an element with up to {@code neighbours} on each side. Ends in {@code OK}. */
  Outcome getAround(Slice key, Bkey bkey, boolean descending, int neighbours, ElementSink sink);

  /** Reads from one position to another, each clamped to the last. Ends in {@code OK}. */
  Outcome getByPosition(Slice key, boolean descending, int from, int to, ElementSink sink);

  /**
   * Merges the elements of many trees, each of which is read atomically. A key that is listed twice
   * counts twice, but if its tree has an element to give, the answer is {@code REPEATED_KEY}.
   */
  SmgetResult smget(List<Slice> keys, BTreeQuery query, SmgetMode mode, ReplyRoom room);

  /** As {@link #smget}, but large values may be borrowed. The caller must close the result. */
  default BorrowedSmget smgetBorrowing(
      List<Slice> keys, BTreeQuery query, SmgetMode mode, ReplyRoom room) {
    return new BorrowedSmget(smget(keys, query, mode, room), Map.of());
  }

  /**
   * The same, for what comes after an element in the order of the merge. Its bkey must be of the
   * range's kind. Every store of an engine supports it.
   */
  default BorrowedSmget smgetAfter(
      SmgetResume after, List<Slice> keys, BTreeQuery query, SmgetMode mode, ReplyRoom room) {
    throw new UnsupportedOperationException();
  }
}
