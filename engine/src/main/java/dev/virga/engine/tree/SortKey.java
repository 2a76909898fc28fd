package dev.virga.engine.tree;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Slice;

/**
 * A key in the form that searches compare: four unsigned words, and then a length. Bytes are padded
 * with zeros, and cut after the 31st. A number is the first word, and has no length.
 *
 * @param name all the bytes; empty for a number
 */
public record SortKey(long first, long second, long third, long fourth, int length, Slice name) {
  public static final int WORDS = 4;
  static final int MAX_BYTES = Bkey.MAX_HEX_BYTES;

  public static SortKey of(long number) {
    return new SortKey(number, 0, 0, 0, 0, Slice.EMPTY);
  }

  public static SortKey of(Slice name) {
    int kept = Math.min(name.length(), MAX_BYTES);
    return new SortKey(
        wordAt(name, 0, kept),
        wordAt(name, Long.BYTES, kept),
        wordAt(name, 2 * Long.BYTES, kept),
        wordAt(name, 3 * Long.BYTES, kept),
        Math.min(name.length(), MAX_BYTES + 1),
        name);
  }

  public static SortKey of(Bkey bkey) {
    return bkey.isHex() ? of(bkey.hex()) : of(bkey.head());
  }

  /** What comes right after this bkey, and before any larger one. */
  public SortKey successor() {
    return new SortKey(first, second, third, fourth, length + 1, name);
  }

  long word(int index) {
    return index < 2 ? (index == 0 ? first : second) : (index == 2 ? third : fourth);
  }

  private static long wordAt(Slice bytes, int from, int end) {
    return from >= end ? 0 : SlotSearch.wordAt(bytes, from) & SlotSearch.maskOf(end - from);
  }
}
