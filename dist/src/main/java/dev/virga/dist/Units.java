package dev.virga.dist;

import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the durations and sizes of the command line. */
final class Units {
  private static final Pattern DURATION = Pattern.compile("([0-9]{1,9})(ms|s|m)");
  private static final Pattern SIZE =
      Pattern.compile("([0-9]{1,10})([km]?)b?", Pattern.CASE_INSENSITIVE);

  private Units() {}

  static Duration duration(String text) {
    Matcher parts = DURATION.matcher(text);
    if (!parts.matches()) {
      throw new TypeConversionException(
          "'" + text + "' is no duration; write it as 700ms, 6s or 2m");
    }
    long amount = Long.parseLong(parts.group(1));
    return switch (parts.group(2)) {
      case "ms" -> Duration.ofMillis(amount);
      case "s" -> Duration.ofSeconds(amount);
      default -> Duration.ofMinutes(amount);
    };
  }

  /** Bytes, or with k or m kilobytes or megabytes. */
  static final class Size implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      Matcher parts = SIZE.matcher(text);
      if (!parts.matches()) {
        throw new TypeConversionException(
            "'" + text + "' is no size; write it as 65536, 512k or 2m");
      }
      String unit = parts.group(2).toLowerCase(Locale.ROOT);
      return Long.parseLong(parts.group(1)) << (unit.isEmpty() ? 0 : unit.equals("k") ? 10 : 20);
    }
  }

  static int within(String flag, long value, long least, long most) {
    if (value < least || value > most) {
      throw new IllegalArgumentException(
          flag + " must be " + least + " to " + most + ", not " + value);
    }
    return (int) value;
  }
}
