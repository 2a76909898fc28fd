package dev.virga.node;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Printable;
import dev.virga.protocol.text.ReplyMode;
import dev.virga.protocol.text.Request;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** What an operator can switch on to watch a node's commands. While off, each costs one read. */
final class Diagnostics implements AutoCloseable {
  private static final int MAX_SHOWN_BYTES = 1024;
  private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("HH:mm:ss.SSSSSS");
  private static final DateTimeFormatter DATE_AND_TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd_HHmmss");

  final OutputDirectory directory;
  final PrefixOperations prefixes = new PrefixOperations();
  final LongQueries longQueries = new LongQueries();
  final CommandLog commandLog;

  Diagnostics(OutputDirectory directory, int port) {
    this.directory = directory;
    this.commandLog = new CommandLog(directory, port);
  }

  @Override
  public void close() {
    commandLog.stop();
  }

  static String timeOfDay() {
    return TIME.format(LocalTime.now(ZoneId.systemDefault()));
  }

  static String dateAndTime() {
    return DATE_AND_TIME.format(LocalDateTime.now(ZoneId.systemDefault()));
  }

  /** A command's line without its data, escaped, and cut if it is very long. */
  static String shown(Request request) {
    Slice line = request.line();
    String mode =
        request.mode() == ReplyMode.NORMAL
            ? ""
            : " " + request.mode().name().toLowerCase(Locale.ROOT);
    return line.length() > MAX_SHOWN_BYTES
        ? Printable.of(line.slice(0, MAX_SHOWN_BYTES)) + "..."
        : Printable.of(line) + mode;
  }
}
