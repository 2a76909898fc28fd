package dev.virga.transport.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ascii;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Printable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;

/** Counts failed logins, and logs as many of them as cannot flood a log. */
final class FailedLogins {
  private static final int LINES_PER_PERIOD = 20;
  private static final int PERIOD_SECONDS = 10;
  private static final int MAX_NAME_LENGTH = 80;

  private final Consumer<String> log;
  private final Executor afterPeriod;
  private long total;
  private long inPeriod;

  FailedLogins() {
    this(
        LoggerFactory.getLogger(FailedLogins.class)::warn,
        CompletableFuture.delayedExecutor(PERIOD_SECONDS, TimeUnit.SECONDS));
  }

  FailedLogins(Consumer<String> log, Executor afterPeriod) {
    this.log = log;
    this.afterPeriod = afterPeriod;
  }

  synchronized long count() {
    return total;
  }

  synchronized void note(String user, String address) {
    total++;
    if (inPeriod++ == 0) {
      afterPeriod.execute(this::endPeriod);
    }
    if (inPeriod <= LINES_PER_PERIOD) {
      // As one word, so that a name cannot pass for the rest of the line.
      Slice name = Slice.of(Ascii.truncate(user, MAX_NAME_LENGTH, "...").getBytes(UTF_8));
      log.accept(
          "Failed login from " + address + (user.isEmpty() ? "" : " as " + Printable.word(name)));
    }
  }

  private synchronized void endPeriod() {
    if (inPeriod > LINES_PER_PERIOD) {
      log.accept((inPeriod - LINES_PER_PERIOD) + " more failed logins in " + PERIOD_SECONDS + " s");
    }
    inPeriod = 0;
  }
}
