package dev.virga.engine.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Operations on maps. An empty list of fields stands for all of them. */
public interface Maps {
  int MAX_FIELD_BYTES = 250;

  /** Ends as {@link Sets#insert}, or with {@code replace} in {@code REPLACED}. */
  Outcome insert(
      Slice key, Slice field, Slice value, boolean replace, @Nullable CollectionSpec create);

  /** Ends in {@code UPDATED} or {@code NOT_FOUND_ELEMENT}. */
  Outcome update(Slice key, Slice field, Slice value);

  /** Reads the fields that are present, in the order asked. Ends as {@link Lists#get}. */
  Outcome get(Slice key, List<Slice> fields, Removal removal, ElementSink sink);

  /** Ends as {@link Lists#delete}. */
  Outcome delete(Slice key, List<Slice> fields, Removal removal);
}
