package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/**
 * Selects b+tree elements: those in the range that pass the filter, less the first {@code offset}.
 *
 * @param count the most to take, or 0 for all
 */
public record BTreeQuery(BkeyRange range, @Nullable EflagFilter filter, int offset, int count) {
  public static BTreeQuery all(BkeyRange range) {
    return new BTreeQuery(range, null, 0, 0);
  }
}
