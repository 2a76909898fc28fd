package dev.virga.engine.tree;

import java.nio.ByteBuffer;

/** Searches a node's slots, where each starts with an unsigned sort key of eight bytes. */
final class SlotSearch {
  private SlotSearch() {}

  /** How many of the slots from offset {@code first} on have a sort key below {@code key}. */
  static int bisect(ByteBuffer page, int first, int slotBytes, int count, long key) {
    int low = 0;
    // By masks: the compiler makes branches of conditions in a loop, and these are coin tosses.
    for (int length = count; length > 0; length >>>= 1) {
      int half = (length + 1) >>> 1;
      low += half & onesIfBelow(page.getLong(first + (low + half - 1) * slotBytes), key);
    }
    return low;
  }

  /** The same, by walking from a guess. If that is good, it reads one or two cache lines. */
  static int walk(ByteBuffer page, int first, int slotBytes, int count, long key, int guess) {
    int start = Math.min(guess, count);
    int index = start;
    while (index < count && onesIfBelow(page.getLong(first + index * slotBytes), key) != 0) {
      index++;
    }
    while (index > 0
        && index <= start
        && onesIfBelow(page.getLong(first + (index - 1) * slotBytes), key) == 0) {
      index--;
    }
    return index;
  }

  /** Where a key would be among {@code count} that are spread evenly from low to high. */
  static int interpolate(long key, long low, long high, int count) {
    return (int) (((key - low) >>> 1) / (((high - low) >>> 1) + 1f) * count);
  }

  /**
   * -1 if {@code left} is below {@code right}, unsigned; else 0. It is the subtraction's borrow.
   */
  static int onesIfBelow(long left, long right) {
    return (int) (((~left & right) | (~(left ^ right) & (left - right))) >> (Long.SIZE - 1));
  }
}
