package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/** Operations on an item of any type. */
public interface Items {
  /** Creates an empty collection: {@code CREATED} or {@code EXISTS}. */
  Outcome create(Slice key, ItemType type, CollectionSpec spec);

  /** Ends in {@code DELETED}. */
  Outcome delete(Slice key);

  /** Ends in {@code TOUCHED}, or {@code BAD_VALUE} if it would switch stickiness. */
  Outcome touch(Slice key, Expiry expiry);

  /** Null if there is no such item. */
  @Nullable Attributes attributes(Slice key);

  /** Applies the whole change ({@code OK}) or none of it ({@code BAD_VALUE}). */
  Outcome setAttributes(Slice key, AttributeChange change);

  /**
   * Gives an item another key, of any bytes, in place of that key's item. Ends in {@code OK}; or if
   * it may not replace and the key is taken, in {@code EXISTS}. Every store of an engine supports
   * it.
   */
  default Outcome rename(Slice key, Slice newKey, boolean replaces) {
    throw new UnsupportedOperationException();
  }
}
