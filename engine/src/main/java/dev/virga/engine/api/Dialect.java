package dev.virga.engine.api;

/** Whose rule holds where ARCUS refuses what memcached does, or the other way round. */
public enum Dialect {
  /** A key's prefix must be valid, sticky is always sticky, and a blank value counts as 0. */
  ARCUS,
  /**
   * Any key will do, and a blank value is no number. Where no memory is set aside for sticky items,
   * sticky means expired.
   */
  MEMCACHED
}
