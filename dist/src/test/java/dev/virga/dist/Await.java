package dev.virga.dist;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Waits on conditions, never on time. */
final class Await {
  static final Duration PATIENCE = Duration.ofSeconds(90);

  private Await() {}

  /** Returns how long it took. */
  static Duration until(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new AssertionError("gave up waiting until " + what);
      }
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(10));
    }
    return Duration.ofNanos(System.nanoTime() - start);
  }

  /** For what must stay so, such as during an outage. */
  static void throughout(Duration period, Runnable check) {
    long start = System.nanoTime();

    while (System.nanoTime() - start < period.toNanos()) {
      check.run();
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(20));
    }
  }

  static <T> T result(CompletableFuture<T> future) {
    return future.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
  }
}
