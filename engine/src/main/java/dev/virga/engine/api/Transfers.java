package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/** Moves whole items between stores, a bounded part at a time. */
public interface Transfers {
  /** The version of the parts' format. */
  int FORMAT = 1;

  /** Some of an item, and the rank of the element to go on from; -1 if that was all. */
  record Part(Slice bytes, int nextRank) {}

  /** How an import stands. */
  enum Progress {
    COMPLETE,
    NEEDS_MORE,
    /** It had no room, or its earlier parts are gone. Nothing of it is left. */
    DROPPED
  }

  /**
   * Reads a part of an item, even a hidden one, and removes the item with its last part. Nobody may
   * change the item in between. Null if there is no such item. The part is good until the next
   * call.
   *
   * @param aboutBytes a part ends with the element that passes this; a value is always one part
   */
  @Nullable Part take(Slice key, int fromRank, int aboutBytes);

  /**
   * As {@link #take(Slice, int, int)}, for an item that must go by this time if its own expiry is
   * later. The engine's stores support it.
   */
  default @Nullable Part take(Slice key, int fromRank, int aboutBytes, Expiry atLatest) {
    throw new UnsupportedOperationException("this store cannot shorten an item's life");
  }

  /**
   * Adds the next part of an item. Nobody may read the item until it is complete. Its cas value
   * will be above the one that it had.
   *
   * @param atLatest when the item must go, if its own expiry is later
   */
  Progress put(Slice key, Slice part, Expiry atLatest);
}
