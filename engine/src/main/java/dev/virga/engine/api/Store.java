package dev.virga.engine.api;

/**
 * One thread's way into a cache. Each operation is atomic for its key. A store is not thread-safe:
 * every thread opens its own.
 *
 * <p>Whatever a method's comment lists, any operation on a key may also end in {@code NOT_FOUND} or
 * {@code TYPE_MISMATCH}; any read of a collection in {@code UNREADABLE} or {@code REPLY_REFUSED};
 * any write in {@code OUT_OF_MEMORY} or {@code TOO_LARGE}; and any creation in {@code
 * INVALID_PREFIX}.
 */
public interface Store {
  int MAX_KEY_BYTES = 16_000;

  Items items();

  Values values();

  Lists lists();

  Sets sets();

  Maps maps();

  BTrees btrees();

  /** How many collection elements this store has looked at so far, for spotting long queries. */
  long elementsVisited();
}
