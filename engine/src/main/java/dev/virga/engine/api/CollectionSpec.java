package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/**
 * The attributes that a collection is created with.
 *
 * @param maxCount 0 for the default of 4000; negative to follow the store's limit
 * @param overflowAction null for the default of the collection's type
 */
public record CollectionSpec(
    int flags,
    Expiry expiry,
    int maxCount,
    @Nullable OverflowAction overflowAction,
    boolean readable) {
  public static final CollectionSpec DEFAULT = new CollectionSpec(0, Expiry.NEVER, 0, null, true);
}
