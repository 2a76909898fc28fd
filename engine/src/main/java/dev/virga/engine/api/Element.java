package dev.virga.engine.api;

/** One element of a collection. One from a store is good only during the callback. */
public interface Element {
  /** Of a b+tree element. */
  Bkey bkey();

  /** Of a b+tree element; empty if it has none. */
  Slice eflag();

  /** Of a map element. */
  Slice field();

  Payload value();
}
