package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/**
 * Attributes to set together. A null is left alone, and so is one that the item's type lacks.
 *
 * @param maxBkeyRange the integer 0 unsets it
 */
public record AttributeChange(
    @Nullable Expiry expiry,
    @Nullable Integer maxCount,
    @Nullable OverflowAction overflowAction,
    boolean makeReadable,
    @Nullable Bkey maxBkeyRange) {}
