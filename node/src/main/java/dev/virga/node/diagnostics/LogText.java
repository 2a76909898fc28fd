package dev.virga.node.diagnostics;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;

/** How the logs of commands word a time and a request. */
final class LogText {
  private static final int MAX_SHOWN_BYTES = 1024;
  private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("HH:mm:ss.SSSSSS");
  private static final DateTimeFormatter DATE_AND_TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd_HHmmss");

  private LogText() {}

  static String timeOfDay() {
    return TIME.format(LocalTime.now(ZoneId.systemDefault()));
  }

  static String dateAndTime() {
    return DATE_AND_TIME.format(LocalDateTime.now(ZoneId.systemDefault()));
  }

  /** A request's summary, escaped, and cut if it is very long. */
  static String shown(Slice summary) {
    return summary.length() > MAX_SHOWN_BYTES
        ? Printable.of(summary.slice(0, MAX_SHOWN_BYTES)) + "..."
        : Printable.of(summary);
  }
}
