package dev.virga.engine.api;

import java.util.function.Consumer;

/**
 * Receives elements: one {@link #begin}, then exactly the number announced. An operation that finds
 * none calls neither. It runs under a lock, so it must be quick and not call the store.
 */
public interface ElementSink extends ReplyRoom {
  void begin(ItemType type, int flags, int count);

  /**
   * Stands for {@link #begin} when an element is read with its neighbours.
   *
   * @param position of the wanted element in the tree
   * @param index of the wanted element among those that follow
   */
  void beginAround(int position, int flags, int count, int index);

  /**
   * Precedes {@link #begin} when a b+tree read is going to end in {@link Outcome#TRIMMED}, for
   * formats that say so up front.
   */
  default void touchesTrimmedArea() {}

  /**
   * Whether a read of a whole map is to leave out the fields that are no words: those that are
   * empty, have a space or a line feed, or are longer than {@link Maps#MAX_FIELD_BYTES}.
   */
  default boolean takesOnlyWords() {
    return false;
  }

  void element(Element element);

  /**
   * Follows {@link #begin} in place of the elements, if {@link #defers} agreed to that. The sink
   * must close them. Each is shown once to the consumer that it returns, to be measured.
   */
  default Consumer<Element> defer(DeferredElements elements) {
    throw new UnsupportedOperationException("this sink does not defer");
  }
}
