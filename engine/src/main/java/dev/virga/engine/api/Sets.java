package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/** Operations on sets. */
public interface Sets {
  /**
   * Ends in {@code STORED}, {@code CREATED_STORED}, {@code ELEMENT_EXISTS} or {@code OVERFLOWED}.
   */
  Outcome insert(Slice key, Slice member, @Nullable CollectionSpec create);

  /** Ends in {@code EXIST} or {@code NOT_EXIST}. */
  Outcome contains(Slice key, Slice member);

  /** Reads {@code count} members chosen at random, or all for 0. Ends as {@link Lists#get}. */
  Outcome get(Slice key, int count, Removal removal, ElementSink sink);

  /** Ends as {@link Lists#delete}. */
  Outcome delete(Slice key, Slice member, Removal removal);
}
