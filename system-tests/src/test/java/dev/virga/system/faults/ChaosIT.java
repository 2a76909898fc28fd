package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Planned changes, interrupted hand-overs, then one round of every fault. For a long run:
 * -Dvirga.chaos.minutes=20 -Dvirga.chaos.seed=N.
 */
@Tag("long")
class ChaosIT {
  private static final long SEED = Long.getLong("virga.chaos.seed", 1);

  @TempDir Path scratch;

  @Test
  void noReadIsStaleOrInventedAndOnlyFaultsCostHits() throws IOException {
    long minutes = Long.getLong("virga.chaos.minutes", 0);
    long start = System.nanoTime();
    long nanos = Duration.ofMinutes(minutes).toNanos();
    try (Chaos chaos = new Chaos(SEED, scratch, "")) {
      chaos.start();
      do {
        chaos.changeRound();
      } while (System.nanoTime() - start < nanos / 3);
      long faultsBegin = System.nanoTime();
      assertThat(chaos.recorder.errors).as("errors in planned changes").isEmpty();
      (minutes == 0 ? Interruption.half() : Interruption.all()).forEach(chaos::inject);
      do {
        chaos.injectRound();
      } while (System.nanoTime() - start < nanos);
      chaos.stopClients();

      List<String> violations = chaos.history.violations();

      System.out.printf(
          "Chaos, seed %d: %d operations, %d flushes, %d hits, %d needless misses, %d violations; faults %s%n",
          SEED,
          chaos.operations.sum(),
          chaos.flusher.flushes.sum(),
          chaos.history.hits(),
          chaos.history.needlessMisses(History.NEVER).size(),
          violations.size(),
          chaos.injected);
      assertThat(violations).isEmpty();
      assertThat(chaos.history.needlessMisses(faultsBegin)).as("in planned changes").isEmpty();
      assertThat(chaos.history.needlessMisses(History.NEVER)).as("after crashes").isNotEmpty();
      assertThat(chaos.flusher.flushes.sum()).isGreaterThan(10);
      assertThat(chaos.history.hits()).isGreaterThan(1000);
    }
  }

  @Test
  void withTheProtectionOffTheCheckerFindsStaleReads() throws IOException {
    try (Chaos chaos = new Chaos(SEED, scratch, "-Dvirga.unsafe.keepLostKeys=true")) {
      chaos.start();
      chaos.inject(Chaos.Fault.PAUSE_NODE_UNTIL_EXPELLED);

      await("an old value is read")
          .until(
              () ->
                  chaos.history.violations().stream()
                      .anyMatch(violation -> violation.startsWith("stale")));
    }
  }
}
