package dev.virga.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Chaos with one replica. It takes the properties that {@link ChaosIT} does. */
@Tag("long")
class ReplicaChaosIT {
  private static final long SEED = Long.getLong("virga.chaos.seed", 1);
  private static final long NANOS =
      Duration.ofMinutes(Long.getLong("virga.chaos.minutes", 0)).toNanos();

  @TempDir Path scratch;

  @Test
  void oneFaultAtATimeLosesAndUndoesNothing() throws IOException {
    long start = System.nanoTime();
    try (Chaos chaos = new Chaos(SEED, scratch, "")) {
      chaos.start();
      chaos.keepOneReplica();
      try (Tallies tallies = new Tallies(chaos.routerPorts())) {
        do {
          for (Chaos.Fault fault : chaos.shuffled(Chaos.SINGLE_FAULTS)) {
            chaos.inject(fault);
            chaos.awaitSafety();
            tallies.awaitTraffic();
            assertThat(tallies.violations).as("after %s", fault).isEmpty();
          }
        } while (System.nanoTime() - start < NANOS);
        chaos.stopClients();
        System.out.printf(
            "Chaos with a replica, seed %d: %d writes acknowledged, %d errors; faults %s%n",
            SEED, tallies.acknowledged.sum(), tallies.errors.sum(), chaos.injected);
        assertThat(tallies.errors.sum()).isPositive();
      }
      assertThat(chaos.history.violations()).isEmpty();
    }
  }

  @Test
  void faultsThatOverlapBringNoOldValueBack() throws IOException {
    long start = System.nanoTime();
    try (Chaos chaos = new Chaos(SEED, scratch, "")) {
      chaos.start();
      chaos.keepOneReplica();
      chaos.changeRound();
      long faultsBegin = System.nanoTime();
      assertThat(chaos.recorder.errors).as("errors in planned changes").isEmpty();
      do {
        chaos.injectRound();
      } while (System.nanoTime() - start < NANOS);
      chaos.stopClients();
      System.out.printf(
          "Chaos with a replica, seed %d: %d operations, %d hits; faults %s%n",
          SEED, chaos.operations.sum(), chaos.history.hits(), chaos.injected);
      assertThat(chaos.history.violations()).isEmpty();
      assertThat(chaos.history.needlessMisses(faultsBegin)).as("in planned changes").isEmpty();
      assertThat(chaos.history.hits()).isGreaterThan(1000);
    }
  }
}
