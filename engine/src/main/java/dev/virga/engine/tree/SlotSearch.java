package dev.virga.engine.tree;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Slice;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Searches a column of keys, which are stored with their highest byte first, a word at a time. */
final class SlotSearch {
  private static final boolean SWAPS = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN;

  private SlotSearch() {}

  /**
   * Eight bytes, the first one highest. A page ends in a spare granule, so they may pass a block's
   * end.
   */
  static long wordAt(ByteBuffer page, int at) {
    return SWAPS ? Long.reverseBytes(page.getLong(at)) : page.getLong(at);
  }

  /** The same from an index within some bytes. What follows their end may be anything. */
  static long wordAt(Slice bytes, int from) {
    int at = bytes.offset() + from;
    if (at + Long.BYTES > bytes.array().length) {
      return Bkey.headOf(bytes.slice(from, bytes.length()));
    }
    long word = KeyHasher.longAt(bytes.array(), at);
    return SWAPS ? Long.reverseBytes(word) : word;
  }

  /** Keeps this many of a word's first bytes: none for 0 or less, and all from 8 on. */
  static long maskOf(int bytes) {
    return bytes >= Long.BYTES ? -1L : ~(-1L >>> (Byte.SIZE * Math.max(bytes, 0)));
  }

  /** How many of the numbers of this width, from offset {@code first} on, are below the key. */
  static int belowNumber(
      ByteBuffer page, int first, int stride, int count, int width, SortKey key) {
    if (width < Long.BYTES && key.first() >>> (Byte.SIZE * width) != 0) {
      return count;
    }
    long wanted = key.first() << (Long.SIZE - Byte.SIZE * width);
    return key.length() == 0
        ? below(page, first, stride, count, wanted)
        : notAbove(page, first, stride, count, wanted | ~maskOf(width));
  }

  /**
   * The same for bytes, which are padded to this width and followed by their length. Each word
   * narrows the range that ties with the key, and one that the whole range shares costs two reads.
   */
  static int belowBytes(ByteBuffer page, int first, int stride, int count, int width, SortKey key) {
    int low = 0;
    int high = count;
    for (int word = 0; word * Long.BYTES < width && low < high; word++) {
      int column = first + word * Long.BYTES;
      long mask = maskOf(width - word * Long.BYTES);
      long wanted = key.word(word) & mask;
      if ((wordAt(page, column + low * stride) & mask) != wanted) {
        low += below(page, column + low * stride, stride, high - low, wanted);
        if (low == high || (wordAt(page, column + low * stride) & mask) != wanted) {
          return low;
        }
      }
      if ((wordAt(page, column + (high - 1) * stride) & mask) != wanted) {
        high = low + notAbove(page, column + low * stride, stride, high - low, wanted | ~mask);
      }
    }
    while (low < high && page.get(first + low * stride + width) < key.length()) {
      low++;
    }
    return low;
  }

  /** Compares stored bytes with others, unsigned and a prefix first. */
  static int compare(ByteBuffer page, int at, int length, Slice other) {
    int shared = Math.min(length, other.length());
    for (int i = 0; i < shared; i += Long.BYTES) {
      long mask = maskOf(shared - i);
      long stored = wordAt(page, at + i) & mask;
      long wanted = wordAt(other, i) & mask;
      if (stored != wanted) {
        return Long.compareUnsigned(stored, wanted);
      }
    }
    return length - other.length();
  }

  private static int notAbove(ByteBuffer page, int first, int stride, int count, long wanted) {
    return wanted == -1L ? count : below(page, first, stride, count, wanted + 1);
  }

  /**
   * Bisects. What follows a narrow key in its word cannot matter, as long as {@code wanted} has
   * zeros there.
   */
  private static int below(ByteBuffer page, int first, int stride, int count, long wanted) {
    int low = 0;
    int before = first - stride;
    // By masks: the compiler makes branches of conditions in a loop, and these are coin tosses.
    for (int length = count; length > 0; length >>>= 1) {
      int half = (length + 1) >>> 1;
      int distance = half * stride;
      int passes = onesIfBelow(wordAt(page, before + distance), wanted);
      low += half & passes;
      before += distance & passes;
    }
    return low;
  }

  /**
   * -1 if {@code left} is below {@code right}, unsigned; else 0. It is the subtraction's borrow.
   */
  private static int onesIfBelow(long left, long right) {
    return (int) (((left >>> 1) - (right >>> 1) - (~left & right & 1)) >> (Long.SIZE - 1));
  }
}
