package dev.virga.transport.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ascii;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;

/** Counts failed attempts to get in, and logs as many of them as cannot flood a log. */
final class FailedLogins {
  private static final int LINES_PER_PERIOD = 20;
  private static final int PERIOD_SECONDS = 10;
  private static final int MAX_TEXT_LENGTH = 120;

  private final String kind;
  private final Consumer<String> log;
  private final Executor afterPeriod;
  private long total;
  private long inPeriod;

  /** {@code kind} is for the log, such as "login". */
  FailedLogins(String kind) {
    this(
        kind,
        LoggerFactory.getLogger(FailedLogins.class)::warn,
        CompletableFuture.delayedExecutor(PERIOD_SECONDS, TimeUnit.SECONDS));
  }

  FailedLogins(String kind, Consumer<String> log, Executor afterPeriod) {
    this.kind = kind;
    this.log = log;
    this.afterPeriod = afterPeriod;
  }

  synchronized long count() {
    return total;
  }

  void note(String user, String address) {
    // As one word, so that a name cannot pass for the rest of the line.
    add(address, user.isEmpty() ? "" : " as " + Printable.word(shortened(user)));
  }

  void noteBecause(String reason, String address) {
    add(address, ": " + Printable.text(shortened(reason)));
  }

  private synchronized void add(String address, String detail) {
    total++;
    if (inPeriod++ == 0) {
      afterPeriod.execute(this::endPeriod);
    }
    if (inPeriod <= LINES_PER_PERIOD) {
      log.accept("Failed " + kind + " from " + address + detail);
    }
  }

  private synchronized void endPeriod() {
    long unlogged = inPeriod - LINES_PER_PERIOD;
    if (unlogged > 0) {
      log.accept(unlogged + " more failed " + kind + "s in " + PERIOD_SECONDS + " s");
    }
    inPeriod = 0;
  }

  private static Slice shortened(String text) {
    return Slice.of(Ascii.truncate(text, MAX_TEXT_LENGTH, "...").getBytes(UTF_8));
  }
}
