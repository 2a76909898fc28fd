package dev.virga.protocol.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.engine.api.Slice;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Makes a client's bytes safe for a log, a file of lines or a terminal. */
public final class Printable {
  private static final String EMPTY_WORD = "\\e";
  private static final Pattern ESCAPE = Pattern.compile("\\\\\\\\|\\\\x(\\p{XDigit}{2})");

  /** Not controls, nor the invisible signs that reorder or hide text, nor the backslash. */
  private static final Pattern HARMLESS =
      Pattern.compile("[ \\p{L}\\p{M}\\p{N}\\p{P}\\p{S}&&[^\\\\]]");

  private Printable() {}

  /** Printable ASCII as it is, a backslash doubled, and any other byte as {@code \xHH}. */
  public static String of(Slice bytes) {
    StringBuilder text = new StringBuilder(bytes.length());
    for (int i = 0; i < bytes.length(); i++) {
      byte b = bytes.at(i);
      if (b == '\\') {
        text.append("\\\\");
      } else if (b >= ' ' && b <= '~') {
        text.append((char) b);
      } else {
        text.append("\\x").append(HexFormat.of().toHexDigits(b));
      }
    }
    return text.toString();
  }

  /** As {@link #of}, and with no space, so that it is one word of a line. */
  public static String word(Slice bytes) {
    return bytes.isEmpty() ? EMPTY_WORD : of(bytes).replace(" ", "\\x20");
  }

  /** As {@link #of}, but UTF-8 that shows as letters and signs is left to be read. */
  public static String text(Slice bytes) {
    String decoded = new String(bytes.array(), bytes.offset(), bytes.length(), UTF_8);
    if (!Slice.of(decoded.getBytes(UTF_8)).equals(bytes)) {
      return of(bytes);
    }
    StringBuilder text = new StringBuilder();
    decoded
        .codePoints()
        .mapToObj(Character::toString)
        .forEach(
            sign ->
                text.append(
                    HARMLESS.matcher(sign).matches() ? sign : of(Slice.of(sign.getBytes(UTF_8)))));
    return text.toString();
  }

  /**
   * The inverse of all three: UTF-8, in which {@code \xHH} is a byte and a doubled backslash one.
   */
  public static Slice parse(String text) {
    String bytes = Slice.of(text.getBytes(UTF_8)).toString();
    return text.equals(EMPTY_WORD)
        ? Slice.EMPTY
        : Slice.of(
            ESCAPE
                .matcher(bytes)
                .replaceAll(
                    found ->
                        Matcher.quoteReplacement(
                            found.group(1) == null
                                ? "\\"
                                : Character.toString(HexFormat.fromHexDigits(found.group(1))))));
  }
}
