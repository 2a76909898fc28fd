package dev.virga.protocol.io;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import java.util.HexFormat;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Reads numbers, hex values and bkeys. Each throws what it is given at a bad one. */
@SuppressWarnings("StaticAssignmentOfThrowable") // It has no stack trace.
public final class Literals {
  public static final long MAX_U32 = 0xFFFF_FFFFL;

  /** In the meta and binary protocols, which ARCUS does not have. */
  public static final int MAX_MEMCACHED_KEY_BYTES = 250;

  /** 2001, or as a lifetime 31 years. */
  private static final long EARLIEST_MEANT_DATE_MILLIS = 1_000_000_000_000L;

  private static final long MAX_BEFORE_LAST_DIGIT = Long.divideUnsigned(-1L, 10);
  private static final int SAFE_DIGITS = 19;
  private static final Stackless NO_NUMBER = new Stackless("no number");
  private static final long MAX_RELATIVE_SECONDS = 30 * 24 * 60 * 60;

  private Literals() {}

  /** A word as a number within bounds, or null. */
  public static @Nullable Long number(String word, long least, long most) {
    try {
      return between(Slice.of(word), least, most, NO_NUMBER);
    } catch (Stackless notANumber) {
      return null;
    }
  }

  /** A signed number in its one plain spelling: no plus, blank or leading zero. */
  public static OptionalLong canonical(Payload digits) {
    if (digits.length() == 0 || digits.length() > 20) {
      return OptionalLong.empty();
    }
    Slice text = digits instanceof Slice slice ? slice : digits.toSlice();
    boolean negative = text.at(0) == '-';
    int first = negative ? 1 : 0;
    int count = text.length() - first;
    if (count == 0 || count > SAFE_DIGITS || (text.at(first) == '0' && text.length() > 1)) {
      return OptionalLong.empty();
    }
    long magnitude = 0;
    for (int at = first; at < text.length(); at++) {
      int digit = text.at(at) - '0';
      if (digit < 0 || digit > 9) {
        return OptionalLong.empty();
      }
      magnitude = magnitude * 10 + digit;
    }
    long number = negative ? -magnitude : magnitude;
    return negative == (number < 0) ? OptionalLong.of(number) : OptionalLong.empty();
  }

  public static long u64(Slice word, RuntimeException otherwise) {
    long magnitude = magnitude(word, otherwise);
    if (magnitude != 0 && isNegative(word)) {
      throw otherwise;
    }
    return magnitude;
  }

  public static long between(Slice word, long least, long most, RuntimeException otherwise) {
    long magnitude = magnitude(word, otherwise);
    boolean negative = isNegative(word);
    long number = negative ? -magnitude : magnitude;
    if ((number != 0 && negative != (number < 0)) || number < least || number > most) {
      throw otherwise;
    }
    return number;
  }

  public static int i32(Slice word, RuntimeException otherwise) {
    return (int) between(word, Integer.MIN_VALUE, Integer.MAX_VALUE, otherwise);
  }

  /** A u32 that counts elements, of which no collection has even 2^31. */
  public static int count(Slice word, RuntimeException otherwise) {
    return (int) Math.min(between(word, 0, MAX_U32, otherwise), Integer.MAX_VALUE);
  }

  /** pylibmc sends a negative lifetime as an unsigned number of 32 bits, and memcached obliges. */
  public static Expiry expiry(Slice word, RuntimeException otherwise) {
    long exptime = between(word, Long.MIN_VALUE, Long.MAX_VALUE, otherwise);
    return exptime <= MAX_U32 && exptime > MAX_U32 - MAX_RELATIVE_SECONDS
        ? Expiry.NOW
        : expiryOf(exptime);
  }

  public static Expiry expiryOf(long exptime) {
    if (exptime <= 0) {
      return exptime == 0 ? Expiry.NEVER : exptime == -1 ? Expiry.STICKY : Expiry.NOW;
    }
    return exptime <= MAX_RELATIVE_SECONDS
        ? Expiry.afterMillis(exptime * 1000)
        : Expiry.atUnixMillis(Math.min(exptime, Long.MAX_VALUE / 1000) * 1000);
  }

  /** When a flush with this delay is due. */
  public static Expiry delayOf(long delay) {
    return delay == 0 ? Expiry.NOW : expiryOf(delay);
  }

  /** Whether it is surely a lifetime of over 30 days, which the protocol reads as a past date. */
  public static boolean isMisdated(Expiry expiry) {
    return expiry.kind() == Expiry.Kind.ABSOLUTE && expiry.millis() < EARLIEST_MEANT_DATE_MILLIS;
  }

  public static boolean isHex(Slice word) {
    return word.length() >= 2 && word.at(0) == '0' && word.at(1) == 'x';
  }

  public static byte[] hex(Slice word, RuntimeException otherwise) {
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

  public static Bkey bkey(Slice word, RuntimeException otherwise) {
    return isHex(word) ? Bkey.ofHex(hex(word, otherwise)) : Bkey.of(u64(word, otherwise));
  }

  /** The first end of {@code from..to}, or the whole word if it is no range. */
  public static Slice rangeStart(Slice word) {
    int dots = dotsIn(word);
    return dots < 0 ? word : word.slice(0, dots);
  }

  public static Slice rangeEnd(Slice word) {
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
  private static long magnitude(Slice word, RuntimeException otherwise) {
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
