package dev.virga.engine.transfer;

/** How far the elements of a collection have been copied. Guarded by that collection's lock. */
final class Copying {
  /** Of the next element to go. */
  int rank;

  /**
   * Whether the collection has gone, or another has taken its place. The journal has told of that.
   */
  boolean isOver;

  /**
   * Whether an element belongs in a copy that has the first so many of its collection. Both sides
   * go by this, and so agree on how many that are.
   */
  static boolean reaches(int copied, int rank, int sizeBefore) {
    return rank < copied || copied == sizeBefore;
  }

  /** How many of a run of elements such a copy has. */
  static int overlap(int copied, int rank, int count) {
    return Math.max(0, Math.min(count, copied - rank));
  }
}
