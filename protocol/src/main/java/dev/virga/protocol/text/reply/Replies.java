package dev.virga.protocol.text.reply;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** The fixed replies, each with its line end, and the words for what replies describe. */
public final class Replies {
  public static final Slice END = line("END");
  public static final Slice OK = line("OK");
  public static final Slice NOT_SUPPORTED = line("NOT_SUPPORTED");
  public static final Slice NO_MATCHING_STAT = line("ERROR no matching stat");
  public static final Slice UNKNOWN = line("ERROR unknown command");
  public static final Slice BAD_FORMAT = line("CLIENT_ERROR bad command line format");
  public static final Slice BAD_VALUE = line("CLIENT_ERROR bad value");
  public static final Slice NO_ROOM_FOR_REQUEST =
      line("SERVER_ERROR out of memory reading request");
  public static final Slice NO_ROOM_FOR_REPLY =
      line("SERVER_ERROR out of memory writing get response");

  /** ARCUS clients choose features by this number, and take a capital E for another edition. */
  public static final String PROTOCOL_VERSION = "1.15.0-virga";

  public static final Slice VERSION = line("VERSION " + PROTOCOL_VERSION);
  public static final String NO_PREFIX = "<null>";
  public static final String PREFIX_TOO_LONG = "CLIENT_ERROR too long prefix name";

  public static final Slice VALUE = Slice.of("VALUE ");

  /** Every error says more than its first word, and the commonest replies are shorter. */
  private static final int SHORTEST_ERROR_BYTES = 12;

  private static final List<Slice> ERROR_STARTS =
      Stream.of("CLIENT_ERROR", "SERVER_ERROR", "ERROR").map(Slice::of).toList();
  private static final Map<Outcome, Slice> BY_OUTCOME = new EnumMap<>(Outcome.class);

  static {
    for (Outcome outcome : Outcome.values()) {
      BY_OUTCOME.put(outcome, line(outcome.name()));
    }
    BY_OUTCOME.put(
        Outcome.NOT_NUMERIC, line("CLIENT_ERROR cannot increment or decrement non-numeric value"));
    BY_OUTCOME.put(Outcome.INVALID_PREFIX, line("CLIENT_ERROR invalid prefix name"));
    BY_OUTCOME.put(Outcome.TOO_LARGE, line("CLIENT_ERROR too large value"));
    BY_OUTCOME.put(Outcome.OUT_OF_MEMORY, line("SERVER_ERROR out of memory"));
    BY_OUTCOME.put(Outcome.REPEATED_KEY, line("CLIENT_ERROR bad data chunk"));
    BY_OUTCOME.put(Outcome.BAD_VALUE, BAD_VALUE);
    BY_OUTCOME.put(Outcome.REPLY_REFUSED, NO_ROOM_FOR_REPLY);
  }

  private Replies() {}

  public static Slice line(String text) {
    return Slice.of(text + "\r\n");
  }

  public static Slice of(Outcome outcome) {
    return requireNonNull(BY_OUTCOME.get(outcome));
  }

  public static boolean isError(Slice reply) {

    if (reply.length() <= SHORTEST_ERROR_BYTES) {
      return false;
    }
    for (Slice start : ERROR_STARTS) {
      if (reply.startsWith(start)) {
        return true;
      }
    }
    return false;
  }

  /** Whether a reply carries values. Those are sent at once, even in the middle of a pipe. */
  public static boolean carriesValues(Slice reply) {
    return reply.startsWith(VALUE);
  }

  /** 0 for never and -1 for sticky; rounded up, and cut to what clients can parse. */
  public static long secondsLeft(Expiry expiry) {
    return expiry.isSticky() ? -1 : Math.min((expiry.millis() + 999) / 1000, Integer.MAX_VALUE);
  }

  public static String prefixName(Slice prefix) {
    return prefix.isEmpty() ? NO_PREFIX : prefix.toString();
  }

  public static String typeName(ItemType type) {
    return switch (type) {
      case VALUE -> "kv";
      case LIST -> "list";
      case SET -> "set";
      case MAP -> "map";
      case BTREE -> "b+tree";
    };
  }

  public static String typeLetter(ItemType type) {
    return typeName(type).substring(0, 1).toUpperCase(Locale.ROOT);
  }

  /** Whether a key can stand as one word in a line. One from a key list may hold a line feed. */
  public static boolean canSpell(Slice key) {
    return !key.isEmpty() && key.indexOf(' ', 0) < 0 && key.indexOf('\n', 0) < 0;
  }
}
