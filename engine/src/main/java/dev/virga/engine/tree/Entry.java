package dev.virga.engine.tree;

import dev.virga.engine.api.Slice;
import java.nio.ByteBuffer;

/**
 * An element on its way into a tree, and the form it takes in a leaf.
 *
 * <pre>
 * +------+----------+---------+---------------------+-----------------------+---------+
 * | lead | [length] | [chain] | [name length, tail] | [eflag length, eflag] | [value] |
 * +------+----------+---------+---------------------+-----------------------+---------+
 *    1        2          4         1                      1
 * </pre>
 *
 * <p>The lead's top bit says that there is an eflag. Its other bits are the value's length, or say
 * that a longer length follows, or that a length and a {@link Chain} do. The tail is what is left
 * of a name after the sort key. So the common element costs one byte here.
 *
 * @param name empty unless the tree is keyed by name
 */
public record Entry(long sortKey, Slice name, Slice eflag, Slice value) {
  static final int HAS_EFLAG = 0x80;
  static final int LONG_VALUE = 0x7E;
  static final int CHAINED_VALUE = 0x7F;
  static final int CHAIN_OFFSET = 1 + Character.BYTES;

  /** Above this a value leaves the leaf, which therefore always has room for two entries. */
  private static final int MAX_INLINE_VALUE_BYTES = 400;

  public static Entry unnamed(long sortKey, Slice value) {
    return new Entry(sortKey, Slice.EMPTY, Slice.EMPTY, value);
  }

  static int tailLength(int nameLength) {
    return Math.max(0, nameLength - Long.BYTES);
  }

  boolean isChained() {
    return value.length() > MAX_INLINE_VALUE_BYTES;
  }

  int encodedBytes() {
    int bytes = value.length() < LONG_VALUE ? 1 : CHAIN_OFFSET;
    bytes += isChained() ? Integer.BYTES : value.length();
    bytes += name.isEmpty() ? 0 : 1 + tailLength(name.length());
    return bytes + (eflag.isEmpty() ? 0 : 1 + eflag.length());
  }

  void encode(ByteBuffer page, int start, int chain) {
    int lead = isChained() ? CHAINED_VALUE : Math.min(value.length(), LONG_VALUE);
    page.put(start, (byte) (eflag.isEmpty() ? lead : lead | HAS_EFLAG));
    int at = start + 1;
    if (lead >= LONG_VALUE) {
      page.putChar(at, (char) value.length());
      at += Character.BYTES;
    }
    if (isChained()) {
      page.putInt(at, chain);
      at += Integer.BYTES;
    }
    if (!name.isEmpty()) {
      int tail = tailLength(name.length());
      page.put(at, (byte) name.length());
      page.put(at + 1, name.array(), name.offset() + name.length() - tail, tail);
      at += 1 + tail;
    }
    if (!eflag.isEmpty()) {
      page.put(at, (byte) eflag.length());
      page.put(at + 1, eflag.array(), eflag.offset(), eflag.length());
      at += 1 + eflag.length();
    }
    if (!isChained()) {
      page.put(at, value.array(), value.offset(), value.length());
    }
  }
}
