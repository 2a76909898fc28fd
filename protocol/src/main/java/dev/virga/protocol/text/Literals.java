package dev.virga.protocol.text;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import java.util.HexFormat;

/** Reads numbers, hex values and bkeys. Each throws the given {@link Refusal} at a bad one. */
final class Literals {
  static final long MAX_U32 = 0xFFFF_FFFFL;

  private static final long MAX_BEFORE_LAST_DIGIT = Long.divideUnsigned(-1L, 10);
  private static final int SAFE_DIGITS = 19;
  private static final long MAX_RELATIVE_SECONDS = 30 * 24 * 60 * 60;

  private Literals() {}

  static long u64(Slice word, Refusal otherwise) {
    long magnitude = magnitude(word, otherwise);
    if (magnitude != 0 && isNegative(word)) {
      throw otherwise;
    }
    return magnitude;
  }

  static long between(Slice word, long least, long most, Refusal otherwise) {
    long magnitude = magnitude(word, otherwise);
    boolean negative = isNegative(word);
    long number = negative ? -magnitude : magnitude;
    if ((number != 0 && negative != (number < 0)) || number < least || number > most) {
      throw otherwise;
    }
    return number;
  }

  static int i32(Slice word, Refusal otherwise) {
    return (int) between(word, Integer.MIN_VALUE, Integer.MAX_VALUE, otherwise);
  }

  /** A u32 that counts elements, of which no collection has even 2^31. */
  static int count(Slice word) {
    return (int) Math.min(between(word, 0, MAX_U32, Refusal.BAD_FORMAT), Integer.MAX_VALUE);
  }

  static Expiry expiry(Slice word, Refusal otherwise) {
    return expiryOf(between(word, Long.MIN_VALUE, Long.MAX_VALUE, otherwise));
  }

  static Expiry expiryOf(long exptime) {
    if (exptime <= 0) {
      return exptime == 0 ? Expiry.NEVER : exptime == -1 ? Expiry.STICKY : Expiry.NOW;
    }
    return exptime <= MAX_RELATIVE_SECONDS
        ? Expiry.afterMillis(exptime * 1000)
        : Expiry.atUnixMillis(Math.min(exptime, Long.MAX_VALUE / 1000) * 1000);
  }

  static boolean isHex(Slice word) {
    return word.length() >= 2 && word.at(0) == '0' && word.at(1) == 'x';
  }

  static byte[] hex(Slice word, Refusal otherwise) {
    int length = word.length() / 2 - 1;
    if (!isHex(word) || word.length() % 2 != 0 || length < 1 || length > Bkey.MAX_HEX_BYTES) {
      throw otherwise;
    }
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      int high = word.at(2 + 2 * i);
      int low = word.at(3 + 2 * i);
      if (!HexFormat.isHexDigit(high) || !HexFormat.isHexDigit(low)) {
        throw otherwise;
      }
      bytes[i] = (byte) (HexFormat.fromHexDigit(high) << 4 | HexFormat.fromHexDigit(low));
    }
    return bytes;
  }

  static Bkey bkey(Slice word, Refusal otherwise) {
    return isHex(word) ? Bkey.ofHex(hex(word, otherwise)) : Bkey.of(u64(word, otherwise));
  }

  /** The first end of {@code from..to}, or the whole word if it is no range. */
  static Slice rangeStart(Slice word) {
    int dots = dotsIn(word);
    return dots < 0 ? word : word.slice(0, dots);
  }

  static Slice rangeEnd(Slice word) {
    int dots = dotsIn(word);
    return dots < 0 ? word : word.slice(dots + 2, word.length());
  }

  private static int dotsIn(Slice word) {
    int dot = word.indexOf('.', 0);
    return dot >= 0 && dot + 1 < word.length() && word.at(dot + 1) == '.' ? dot : -1;
  }

  private static boolean isNegative(Slice word) {
    return word.at(firstNonBlank(word)) == '-';
  }

  /** As C reads a number: blanks, a sign, digits, and after a blank anything. */
  private static long magnitude(Slice word, Refusal otherwise) {
    int at = firstNonBlank(word);
    if (at < word.length() && (word.at(at) == '+' || word.at(at) == '-')) {
      at++;
    }
    int first = at;
    long number = 0;
    for (; at < word.length(); at++) {
      int digit = word.at(at) - '0';
      if (digit < 0 || digit > 9) {
        break;
      }
      if (at - first >= SAFE_DIGITS && overflows(number, digit)) {
        throw otherwise;
      }
      number = number * 10 + digit;
    }
    if (at == first || (at < word.length() && !isBlank(word.at(at)))) {
      throw otherwise;
    }
    return number;
  }

  private static boolean overflows(long number, int digit) {
    return Long.compareUnsigned(number, MAX_BEFORE_LAST_DIGIT) > 0
        || Long.compareUnsigned(number * 10 + digit, number * 10) < 0;
  }

  private static int firstNonBlank(Slice word) {
    int at = 0;
    while (at < word.length() && isBlank(word.at(at))) {
      at++;
    }
    return at;
  }

  private static boolean isBlank(byte b) {
    return b <= '\r' && b >= '\t';
  }
}
