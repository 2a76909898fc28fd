package dev.virga.system.rig;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Waits on conditions, never on time. */
public final class Await {
  public static final Duration PATIENCE = Duration.ofSeconds(90);

  private Await() {}

  /** Returns how long it took. */
  public static Duration until(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    polling(what).until(condition::getAsBoolean);
    return Duration.ofNanos(System.nanoTime() - start);
  }

  /** For what must stay so, such as during an outage. */
  public static void throughout(Duration period, Runnable check) {
    long start = System.nanoTime();

    while (System.nanoTime() - start < period.toNanos()) {
      check.run();
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(20));
    }
  }

  public static <T> T result(CompletableFuture<T> future) {
    return future.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
  }

  /** On the test's own thread, whose clients the conditions use. */
  private static ConditionFactory polling(String what) {
    return Awaitility.await(what)
        .atMost(PATIENCE)
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .dontCatchUncaughtExceptions();
  }
}
