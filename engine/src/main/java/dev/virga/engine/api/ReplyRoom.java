package dev.virga.engine.api;

/** Lets a reader bound the memory that results take, before they are produced. */
public interface ReplyRoom {
  /**
   * Asks for room for about this many more bytes of results. On false the operation changes nothing
   * and ends in {@link Outcome#REPLY_REFUSED}.
   */
  boolean reserve(long bytes);

  /** Whether elements that were refused this much room should come as {@link DeferredElements}. */
  default boolean defers(long bytes) {
    return false;
  }

  /** What a value counts for in {@link #reserve}: less than its length, if it can be borrowed. */
  default long roomFor(Payload value) {
    return value.length();
  }
}
