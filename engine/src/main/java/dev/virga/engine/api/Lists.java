package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/** Operations on lists. A negative index counts from the end; ranges include both ends. */
public interface Lists {
  /** Ends in {@code STORED}, {@code CREATED_STORED}, {@code OUT_OF_RANGE} or {@code OVERFLOWED}. */
  Outcome insert(Slice key, int index, Slice value, @Nullable CollectionSpec create);

  /** Ends in {@code OK}, {@code DELETED}, {@code DELETED_DROPPED} or {@code NOT_FOUND_ELEMENT}. */
  Outcome get(Slice key, int from, int to, Removal removal, ElementSink sink);

  /** Ends in {@code DELETED}, {@code DELETED_DROPPED} or {@code NOT_FOUND_ELEMENT}. */
  Outcome delete(Slice key, int from, int to, Removal removal);
}
