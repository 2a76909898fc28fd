package dev.virga.engine.tree;

import dev.virga.engine.api.BitwiseOp;
import dev.virga.engine.api.EflagFilter;
import java.nio.ByteBuffer;

/** An {@link EflagFilter}, made ready to run down a leaf's column of eflags a word at a time. */
public final class EflagTest {
  private final int offset;
  private final int end;
  private final int words;
  private final EflagFilter.Comparison comparison;

  /** Any of the three bitwise operations is {@code (word & kept) ^ flipped}. */
  private final long[] kept;

  private final long[] flipped;

  /** Each value's words, one value after the other. */
  private final long[] values;

  public EflagTest(EflagFilter filter) {
    int length = filter.values().get(0).length();
    offset = filter.offset();
    end = offset + length;
    words = Math.max(1, (length + Long.BYTES - 1) / Long.BYTES);
    comparison = filter.comparison();
    kept = new long[words];
    flipped = new long[words];
    SortKey mask = SortKey.of(filter.mask());
    BitwiseOp op = filter.op();
    for (int word = 0; word < words; word++) {
      long all = SlotSearch.maskOf(length - word * Long.BYTES);
      long bits = mask.word(word) & all;
      kept[word] = op == BitwiseOp.AND ? bits : op == BitwiseOp.OR ? all & ~bits : all;
      flipped[word] = op == BitwiseOp.OR || op == BitwiseOp.XOR ? bits : 0;
    }
    values = new long[filter.values().size() * words];
    for (int value = 0; value < filter.values().size(); value++) {
      SortKey bytes = SortKey.of(filter.values().get(value));
      for (int word = 0; word < words; word++) {
        values[value * words + word] = bytes.word(word);
      }
    }
  }

  /**
   * How many of these eflags fail before one passes.
   *
   * @param first the offset of the first one's length, which its bytes follow
   * @param stride negative to go backwards
   * @param width that of the column
   */
  int failures(ByteBuffer page, int first, int stride, int count, int width) {
    if (width <= end) {
      return comparison == EflagFilter.Comparison.NE ? 0 : count;
    }
    int failed = 0;
    if (values.length == 1 && comparison == EflagFilter.Comparison.EQ) {
      long mask = kept[0];
      long wanted = values[0] ^ flipped[0];
      for (int at = first;
          failed < count
              && ((SlotSearch.wordAt(page, at + 1 + offset) & mask) != wanted
                  || page.get(at) < end);
          at += stride) {
        failed++;
      }
      return failed;
    }
    for (int at = first; failed < count && !passes(page, at); at += stride) {
      failed++;
    }
    return failed;
  }

  private boolean passes(ByteBuffer page, int at) {
    if (page.get(at) < end) {
      return comparison == EflagFilter.Comparison.NE;
    }
    int bytes = at + 1 + offset;
    return switch (comparison) {
      case EQ -> equalsAny(page, bytes);
      case NE -> !equalsAny(page, bytes);
      case LT -> compare(page, bytes, 0) < 0;
      case LE -> compare(page, bytes, 0) <= 0;
      case GT -> compare(page, bytes, 0) > 0;
      case GE -> compare(page, bytes, 0) >= 0;
    };
  }

  private boolean equalsAny(ByteBuffer page, int bytes) {
    long head = wordOf(page, bytes, 0);
    for (int value = 0; value < values.length; value += words) {
      if (values[value] == head && (words == 1 || compare(page, bytes, value) == 0)) {
        return true;
      }
    }
    return false;
  }

  private int compare(ByteBuffer page, int bytes, int value) {
    int order = 0;
    for (int word = 0; word < words && order == 0; word++) {
      order = Long.compareUnsigned(wordOf(page, bytes, word), values[value + word]);
    }
    return order;
  }

  private long wordOf(ByteBuffer page, int bytes, int word) {
    return (SlotSearch.wordAt(page, bytes + word * Long.BYTES) & kept[word]) ^ flipped[word];
  }
}
