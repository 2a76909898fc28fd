package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/**
 * What is known about an item, apart from its content.
 *
 * @param expiry never, sticky, or the time left
 * @param bytes the memory it takes, overhead included
 */
public record Attributes(
    ItemType type,
    int flags,
    Expiry expiry,
    long bytes,
    @Nullable OfCollection collection,
    @Nullable OfBTree btree) {

  /** Present for the four collection types. {@code maxCount} is the limit in force. */
  public record OfCollection(
      int count, int maxCount, OverflowAction overflowAction, boolean readable) {}

  /** Present for b+trees. A null bkey is unset, or the tree is empty. */
  public record OfBTree(
      @Nullable Bkey maxBkeyRange,
      @Nullable Bkey minBkey,
      @Nullable Bkey maxBkey,
      boolean trimmed) {}
}
