package dev.virga.protocol;

import dev.virga.engine.api.Slice;
import java.util.HexFormat;

/** Makes a client's bytes safe for a log, a file of lines or a terminal. */
public final class Printable {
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
}
