package dev.virga.admin.output;

import dev.virga.engine.api.ItemType;
import dev.virga.protocol.text.reply.Replies;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Figures as people read them. */
public final class Formats {
  private static final List<String> BYTE_UNITS = List.of("B", "KB", "MB", "GB", "TB");

  private Formats() {}

  public static String count(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  public static String bytes(long bytes) {
    int unit =
        Math.min(BYTE_UNITS.size() - 1, (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10);
    return unit == 0
        ? bytes + " B"
        : String.format(Locale.ROOT, "%.1f %s", bytes / Math.pow(1024, unit), BYTE_UNITS.get(unit));
  }

  public static String percent(@Nullable Double share) {
    return share == null ? "-" : String.format(Locale.ROOT, "%.1f%%", 100 * share);
  }

  /** Null when there is nothing to take a share of. */
  public static @Nullable Double share(long part, long whole) {
    return whole <= 0 ? null : (double) part / whole;
  }

  public static String duration(long seconds) {
    if (seconds < 3600) {
      return seconds < 60 ? seconds + "s" : seconds / 60 + "m" + seconds % 60 + "s";
    }
    return seconds < 86_400
        ? seconds / 3600 + "h" + seconds / 60 % 60 + "m"
        : seconds / 86_400 + "d" + seconds / 3600 % 24 + "h";
  }

  /** The name of the type that a scan gives this letter. */
  public static String typeName(String letter) {
    return Stream.of(ItemType.values())
        .filter(type -> Replies.typeLetter(type).equals(letter))
        .map(Replies::typeName)
        .findFirst()
        .orElse("?");
  }

  public static String plural(long count, String noun) {
    return count(count) + " " + noun + (count == 1 ? "" : "s");
  }
}
