package dev.virga.engine.api;

/** What becomes of the elements that an operation selects. */
public enum Removal {
  KEEP,
  DELETE,
  /** Delete them, and the collection too if that empties it. */
  DROP
}
