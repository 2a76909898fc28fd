package dev.virga.engine.operation;

import dev.virga.engine.api.Bkey;
import java.math.BigInteger;
import java.util.Arrays;

/**
 * The arithmetic of a tree's max bkey range. A hex bkey counts as the number that it spells once it
 * is cut, or padded with zeros, to the length of the range.
 */
record BkeySpan(Bkey range) {
  static boolean isUnset(Bkey range) {
    return !range.isHex() && range.head() == 0;
  }

  boolean isExceededBy(Bkey smallest, Bkey largest) {
    if (!range.isHex()) {
      return Long.compareUnsigned(largest.head() - smallest.head(), range.head()) > 0;
    }
    return number(largest).subtract(number(smallest)).compareTo(number(range)) > 0;
  }

  /** The largest bkey that is too far below {@code largest}. The span must be exceeded. */
  Bkey lastTooSmall(Bkey largest) {
    return range.isHex()
        ? bkey(number(largest).subtract(number(range)).subtract(BigInteger.ONE))
        : Bkey.of(largest.head() - range.head() - 1);
  }

  /** The smallest bkey that is too far above {@code smallest}. The span must be exceeded. */
  Bkey firstTooLarge(Bkey smallest) {
    return range.isHex()
        ? bkey(number(smallest).add(number(range)).add(BigInteger.ONE))
        : Bkey.of(smallest.head() + range.head() + 1);
  }

  private BigInteger number(Bkey hex) {
    return new BigInteger(1, Arrays.copyOf(hex.hex().toArray(), range.hex().length()));
  }

  private Bkey bkey(BigInteger number) {
    byte[] bytes = new byte[range.hex().length()];
    for (int i = 0; i < bytes.length; i++) {
      bytes[bytes.length - 1 - i] = number.shiftRight(Byte.SIZE * i).byteValue();
    }
    return Bkey.ofHex(bytes);
  }
}
