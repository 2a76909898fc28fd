package dev.virga.admin.option;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the durations and sizes of the command line. bin/virga reads sizes in the same way. */
public final class Units {
  private static final String NUMBER = "\\+?([0-9]{1,18}(?:\\.[0-9]{1,9})?|\\.[0-9]{1,9}) *";
  private static final Pattern SIZE = Pattern.compile(NUMBER + "(|b|[kmgt]i?b?)");
  private static final Pattern DURATION_PART = Pattern.compile(NUMBER + "([a-z]+) *");

  private static final long MEGABYTE = 1 << 20;
  private static final Duration MAX_DURATION = Duration.ofDays(36_500);

  private Units() {}

  /** Such as 700ms, 1.5s or 1m30s. A bare number could be either of the first two, except for 0. */
  public static Duration duration(String text) {
    String rest = normal(text);
    if (rest.equals("0")) {
      return Duration.ZERO;
    }
    BigDecimal millis = BigDecimal.ZERO;
    do {
      Matcher part = DURATION_PART.matcher(rest);
      long unit = part.lookingAt() ? millisIn(part.group(2)) : 0;
      if (unit == 0) {
        throw new TypeConversionException(
            "'" + text + "' is no duration; write it with a unit, as 700ms, 6s, 2m or 1h");
      }
      millis = millis.add(times(part.group(1), unit));
      rest = rest.substring(part.end());
    } while (!rest.isEmpty());
    if (millis.compareTo(BigDecimal.valueOf(MAX_DURATION.toMillis())) > 0) {
      throw new TypeConversionException("'" + text + "' is too long; the most is 36500d");
    }
    return Duration.ofMillis(millis.longValue());
  }

  /** Bytes, of which a bare number counts one each. */
  public static final class Size implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return bytes(text, 1, "65536, 512k or 2m");
    }
  }

  /** Whole megabytes, which is also what a bare number counts. */
  public static final class Megabytes implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      long bytes = bytes(text, MEGABYTE, "512m, 8g or a number of megabytes");
      if (bytes > 0 && bytes < MEGABYTE) {
        // Rounded down to 0, it would mean "none" or "no limit".
        throw new TypeConversionException("'" + text + "' is too small; the least is 1m");
      }
      return bytes / MEGABYTE;
    }
  }

  /** As {@link Megabytes}, and may end in /s. */
  public static final class MegabytesPerSecond implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return new Megabytes().convert(text.replaceFirst("(?i)/s *$", ""));
    }
  }

  public static int within(String flag, long value, long least, long most) {
    if (value < least || value > most) {
      throw new IllegalArgumentException(
          flag + " must be " + least + " to " + most + ", not " + value);
    }
    return (int) value;
  }

  /** All units are powers of 1024, as they are for memcached and the JVM. */
  private static long bytes(String text, long bareUnit, String examples) {
    Matcher parts = SIZE.matcher(normal(text));
    if (!parts.matches()) {
      throw new TypeConversionException("'" + text + "' is no size; write it as " + examples);
    }
    String unit = parts.group(2);
    BigDecimal bytes =
        times(
            parts.group(1),
            unit.isEmpty() ? bareUnit : 1L << (10 * "bkmgt".indexOf(unit.charAt(0))));
    if (bytes.compareTo(BigDecimal.valueOf(Long.MAX_VALUE)) > 0) {
      throw new TypeConversionException("'" + text + "' is too large; write it as " + examples);
    }
    return bytes.longValue();
  }

  /** 0 for a word that is no unit. */
  private static long millisIn(String unit) {
    return switch (unit) {
      case "ms", "msec", "millisecond", "milliseconds" -> 1;
      case "s", "sec", "secs", "second", "seconds" -> 1000;
      case "m", "min", "mins", "minute", "minutes" -> 60_000;
      case "h", "hr", "hour", "hours" -> 3_600_000;
      case "d", "day", "days" -> 86_400_000;
      default -> 0;
    };
  }

  private static BigDecimal times(String number, long unit) {
    return new BigDecimal(number).multiply(BigDecimal.valueOf(unit));
  }

  private static String normal(String text) {
    return text.strip().toLowerCase(Locale.ROOT);
  }
}
