package dev.virga.protocol.text.request;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.text.reply.Replies;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Knows a client of some other protocol by its first line. It may never end that line, and the body
 * of a web page's request must not be run as commands.
 */
final class Strangers {
  private static final Pattern HTTP = Pattern.compile("[A-Z-]+ [^ ]+ HTTP/[0-9.]+");
  private static final int MAX_VERB_BYTES = 32;

  private static final String EXPLANATION =
      "this port speaks the protocols of memcached, ARCUS and Redis";

  private Strangers() {}

  /** What to say before closing; null if the line, as far as it has arrived, may be a command. */
  static @Nullable Slice lastWordsTo(Slice line, boolean isWhole) {
    for (int i = 0; i < Math.min(line.length(), MAX_VERB_BYTES) && line.at(i) != ' '; i++) {
      byte b = line.at(i);
      if (b >= 0 && b < ' ' && b != '\t' && b != '\r') {
        return Replies.line("ERROR " + EXPLANATION + ", and this is none of them");
      }
    }
    return isWhole && HTTP.matcher(line.toString()).matches()
        ? Slice.of(
            "HTTP/1.1 400 Bad Request\r\nContent-Type: text/plain\r\nConnection: close\r\n\r\n"
                + EXPLANATION
                + "; for HTTP, see --http-port\n")
        : null;
  }
}
