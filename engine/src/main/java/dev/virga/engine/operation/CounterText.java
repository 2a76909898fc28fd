package dev.virga.engine.operation;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import java.util.OptionalLong;
import java.util.function.LongConsumer;

/** Counters are stored as decimal text, and read as leniently as C's strtoull reads them. */
final class CounterText {
  private static final long MAX_BEFORE_LAST_DIGIT = Long.divideUnsigned(-1L, 10);

  /** More than the digits of any count, and the byte that ends them. */
  private static final int DECIDING_BYTES = 32;

  private CounterText() {}

  /** A copy of as much of a value as it takes to parse it. */
  static Slice startOf(Payload value) {
    if (value.length() > 2 * DECIDING_BYTES) {
      Slice start = value.toSlice(0, 2 * DECIDING_BYTES);
      for (int i = 0; i < DECIDING_BYTES; i++) {
        if (!isBlank(start.at(i)) && "+-0".indexOf(start.at(i)) < 0) {
          return start;
        }
      }
    }
    return value.toSlice();
  }

  static Slice format(long unsigned) {
    return Slice.of(Long.toUnsignedString(unsigned));
  }

  /** Passes a new count on if it was stored, and gives the outcome of the whole adjustment. */
  static Outcome report(Outcome stored, long count, LongConsumer result) {
    if (stored != Outcome.STORED) {
      return stored;
    }
    result.accept(count);
    return Outcome.OK;
  }

  static boolean isBlank(Slice text) {
    return skipBlanks(text) == text.length();
  }

  /** White space may stand before the number, and anything after white space behind it. */
  static OptionalLong parse(Slice text) {
    int at = skipBlanks(text);
    boolean negative = at < text.length() && text.at(at) == '-';
    if (negative || (at < text.length() && text.at(at) == '+')) {
      at++;
    }
    int firstDigit = at;
    long number = 0;
    for (; at < text.length() && !isBlank(text.at(at)); at++) {
      int digit = text.at(at) - '0';
      long next = number * 10 + digit;
      if (digit < 0
          || digit > 9
          || Long.compareUnsigned(number, MAX_BEFORE_LAST_DIGIT) > 0
          || Long.compareUnsigned(next, number * 10) < 0) {
        return OptionalLong.empty();
      }
      number = next;
    }
    return at == firstDigit || (negative && number != 0)
        ? OptionalLong.empty()
        : OptionalLong.of(number);
  }

  private static int skipBlanks(Slice text) {
    int at = 0;
    while (at < text.length() && isBlank(text.at(at))) {
      at++;
    }
    return at;
  }

  private static boolean isBlank(byte b) {
    return b == ' ' || (b >= '\t' && b <= '\r');
  }
}
