package dev.virga.admin.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import java.util.List;

/** Makes a protocol line of command-line arguments, none of which may start another command. */
final class ProtocolWords {
  private ProtocolWords() {}

  static String join(List<String> words) {
    for (String word : words) {
      if (!word.matches("[!-~]+")) {
        throw new IllegalArgumentException(
            "'"
                + Printable.of(Slice.of(word.getBytes(UTF_8)))
                + "' must be one word of printable ASCII");
      }
    }
    return String.join(" ", words);
  }
}
