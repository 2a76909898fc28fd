package dev.virga.engine.item;

import dev.virga.engine.api.Slice;

/** Hears of every change to a store's own items, under the item's lock, and so in their order. */
public interface Journal {
  /** The change that removes an item. The others are described in {@code ChangeWriter}. */
  Slice REMOVED = Slice.of(new byte[] {0});

  /**
   * No change that a client could see: the item is in use, and its copies are not to be evicted.
   */
  Slice USED = Slice.of(new byte[] {1});

  /** Neither slice outlasts the call. */
  void record(Slice key, Slice change);

  /** The changes up to {@link #endGroup} must be applied together. Groups may nest. */
  void beginGroup();

  void endGroup();

  /** Hears that a change could not be told of, so that no copy can be trusted any more. */
  void miss(Throwable cause);
}
