package dev.virga.protocol.io;

import dev.virga.engine.api.Payload;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A number of x86's 80 bits, {@code mantissa * 2^exponent}. Redis adds fractions in those, and a
 * {@code double} would print other digits: 0.1 + 0.2 is 0.3 there.
 */
public record LongDouble(BigInteger mantissa, int exponent) {
  public static final LongDouble ZERO = new LongDouble(BigInteger.ZERO, 0);

  private static final int MANTISSA_BITS = 64;
  private static final int LEAST_EXPONENT = -16_445;
  private static final int MAX_BITS = 16_384;
  private static final LongDouble INFINITE = new LongDouble(BigInteger.ONE, MAX_BITS);

  /** Beyond it, no mantissa that fits in the text brings a number back into range. */
  private static final int MAX_WRITTEN_EXPONENT = 40_000;

  private static final int MAX_TEXT_BYTES = 5119;
  private static final int PRINTED_DECIMALS = 17;
  private static final BigInteger PRINTED_SCALE = BigInteger.TEN.pow(PRINTED_DECIMALS);

  private static final Pattern DECIMAL =
      Pattern.compile("([+-]?)(?=\\.?\\d)(\\d*+)\\.?(\\d*)(?:[eE]([+-]?\\d+))?");
  private static final Pattern HEX =
      Pattern.compile("(?i)([+-]?)0x(?=\\.?[0-9a-f])([0-9a-f]*+)\\.?([0-9a-f]*)(?:p([+-]?\\d+))?");
  private static final Pattern INFINITY = Pattern.compile("(?i)[+-]?inf(inity)?");

  /** As C's strtold reads all of a text. Null if it is no number, or too large or small for one. */
  public static @Nullable LongDouble parse(Payload digits) {
    String text = digits.length() > MAX_TEXT_BYTES ? "" : digits.toSlice().toString();
    Matcher parts = DECIMAL.matcher(text);
    if (parts.matches()) {
      return read(parts, false);
    }
    parts = HEX.matcher(text);
    return parts.matches() ? read(parts, true) : INFINITY.matcher(text).matches() ? INFINITE : null;
  }

  public boolean isInfinite() {
    return mantissa.abs().bitLength() + exponent > MAX_BITS;
  }

  public LongDouble plus(LongDouble other) {
    if (isInfinite() || other.isInfinite()) {
      return INFINITE;
    }
    int lower = Math.min(exponent, other.exponent);
    return nearest(
        mantissa.shiftLeft(exponent - lower).add(other.mantissa.shiftLeft(other.exponent - lower)),
        lower);
  }

  /** With up to 17 decimals, and no exponent. It must be finite. */
  public String toText() {
    BigInteger scaled = shiftRounding(mantissa.multiply(PRINTED_SCALE), -exponent);
    String text = new BigDecimal(scaled, PRINTED_DECIMALS).toPlainString();
    int end = text.length();
    while (text.charAt(end - 1) == '0') {
      end--;
    }
    return text.substring(0, text.charAt(end - 1) == '.' ? end - 1 : end);
  }

  private static @Nullable LongDouble read(Matcher parts, boolean isHex) {
    BigInteger digits =
        new BigInteger(parts.group(1) + parts.group(2) + parts.group(3), isHex ? 16 : 10);
    if (digits.signum() == 0) {
      return ZERO;
    }
    BigInteger written = new BigInteger(Objects.toString(parts.group(4), "0"));
    if (written.abs().compareTo(BigInteger.valueOf(MAX_WRITTEN_EXPONENT)) > 0) {
      return null;
    }
    int power = written.intValue() - parts.group(3).length() * (isHex ? 4 : 1);
    LongDouble number = isHex ? nearest(digits, power) : timesPowerOfTen(digits, power);
    return number.isInfinite() || number.mantissa.signum() == 0 ? null : number;
  }

  private static LongDouble timesPowerOfTen(BigInteger digits, int power) {
    BigInteger scale = BigInteger.TEN.pow(Math.abs(power));
    if (power >= 0) {
      return nearest(digits.multiply(scale), 0);
    }
    int extraBits = scale.bitLength() + MANTISSA_BITS + 2;
    BigInteger[] quotient = digits.shiftLeft(extraBits).divideAndRemainder(scale);
    // One more bit tells that something was left over, so that no tie is seen where there is none.
    return nearest(
        quotient[0].shiftLeft(1).add(BigInteger.valueOf(quotient[1].signum())), -extraBits - 1);
  }

  private static LongDouble nearest(BigInteger exact, int exponent) {
    int excess = Math.max(exact.abs().bitLength() - MANTISSA_BITS, LEAST_EXPONENT - exponent);
    return exact.signum() == 0
        ? ZERO
        : new LongDouble(shiftRounding(exact, excess), exponent + excess);
  }

  /** To the right, with a tie going to the even number. */
  private static BigInteger shiftRounding(BigInteger number, int bits) {
    BigInteger floor = number.shiftRight(bits);
    boolean roundsUp =
        bits > 0
            && number.testBit(bits - 1)
            && (number.getLowestSetBit() < bits - 1 || floor.testBit(0));
    return roundsUp ? floor.add(BigInteger.ONE) : floor;
  }
}
