package dev.virga.engine.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Selects b+tree elements by some bytes of their eflag.
 *
 * @param op how the mask is applied first, or null for no mask
 * @param values all as long as the mask; several only with {@code EQ} (one of) or {@code NE} (none
 *     of)
 */
public record EflagFilter(
    int offset, @Nullable BitwiseOp op, Slice mask, Comparison comparison, List<Slice> values) {
  public static final int MAX_EFLAG_BYTES = 31;
  public static final int MAX_VALUES = 100;

  /** Has the element's bytes on its left, and the filter's value on its right. */
  public enum Comparison {
    EQ,
    NE,
    LT,
    LE,
    GT,
    GE
  }

  /** An eflag that is absent (empty) or too short passes {@code NE} and fails everything else. */
  public boolean matches(Slice eflag) {
    Slice first = values.get(0);
    if (eflag.length() < offset + first.length()) {
      return comparison == Comparison.NE;
    }
    return switch (comparison) {
      case EQ -> equalsAny(eflag);
      case NE -> !equalsAny(eflag);
      case LT -> compare(eflag, first) < 0;
      case LE -> compare(eflag, first) <= 0;
      case GT -> compare(eflag, first) > 0;
      case GE -> compare(eflag, first) >= 0;
    };
  }

  private boolean equalsAny(Slice eflag) {
    for (int i = 0; i < values.size(); i++) {
      if (compare(eflag, values.get(i)) == 0) {
        return true;
      }
    }
    return false;
  }

  private int compare(Slice eflag, Slice value) {
    for (int i = 0; i < value.length(); i++) {
      byte actual = eflag.at(offset + i);
      int order =
          Byte.compareUnsigned(op == null ? actual : op.apply(actual, mask.at(i)), value.at(i));
      if (order != 0) {
        return order;
      }
    }
    return 0;
  }
}
