package dev.virga.engine.api;

import java.util.function.Consumer;

/**
 * The elements of a result that is too large to copy, left in their collection to be read a few at
 * a time. For its store's thread only, and not during another call to the store.
 */
public interface DeferredElements extends AutoCloseable {
  /** The most that this takes of the heap for each element. */
  int BYTES_PER_ELEMENT = Integer.BYTES;

  int count();

  /** Shows some of them. False, with none shown, once the collection has changed or gone. */
  boolean read(int from, int count, Consumer<Element> reader);

  @Override
  void close();
}
