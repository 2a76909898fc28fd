package dev.virga.engine.api;

import java.util.List;
import java.util.function.Supplier;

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

  /** How many keys {@link #prefetch} looks at. */
  int PREFETCHED_KEYS = 64;

  /** A hint that these keys are about to be read, which makes that faster. */
  void prefetch(List<Slice> keys);

  /**
   * As {@link Values#get}, for the key at an index in the list of the last {@link #prefetch}, which
   * must not have changed since. A small value that is read often then needs no lock.
   */
  Outcome getPrefetched(List<Slice> keys, int index, ValueSink sink);

  Items items();

  Values values();

  /** Every store of an engine has them. */
  default MetaValues metaValues() {
    throw new UnsupportedOperationException();
  }

  /** From now on. A store begins with {@link Dialect#ARCUS}. */
  default void follow(Dialect dialect) {
    throw new UnsupportedOperationException();
  }

  /** Internal to Virga: whether reads also find the items that are kept for other nodes. */
  default void readCopies(boolean reads) {
    throw new UnsupportedOperationException();
  }

  Lists lists();

  Sets sets();

  Maps maps();

  BTrees btrees();

  /**
   * Works on a list, set or map in one step, and removes it if that empties it. The key may be any
   * bytes, none too. Every store of an engine supports it.
   */
  default Outcome edit(Slice key, ItemType type, Contents.Use use, Contents.Work work) {
    throw new UnsupportedOperationException();
  }

  Transfers transfers();

  Watch newWatch();

  /**
   * Runs operations on these keys so that no other thread sees or changes any of them meanwhile.
   *
   * @param stores whether the work may need memory, or touch other keys too. Such work takes turns
   *     with all other such work.
   */
  <T> T atomically(List<Slice> keys, boolean stores, Supplier<T> work);

  /** How many collection elements this store has looked at so far, for spotting long queries. */
  long elementsVisited();
}
