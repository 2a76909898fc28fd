package dev.virga.cluster.replication;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import dev.virga.cluster.replication.History.Promise;
import dev.virga.cluster.replication.History.Sighting;
import dev.virga.cluster.replication.History.Violation;
import dev.virga.cluster.replication.World.Flaw;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Runs the rules of replication through random schedules of faults. {@code -Dschedules=N} sets
 * their number, and {@code -Dseed=N} replays one and prints its trace if it fails.
 */
class ReplicationSimulationTest {
  private static final Long SEED = Long.getLong("seed");
  private static final int SCHEDULES = Integer.getInteger("schedules", 200);

  /** In fewer, a rare case may be missing by chance. */
  private static final int ENOUGH_SCHEDULES = 200;

  @Test
  void noScheduleLosesAWriteThatWasInSyncOrBringsAnOldValueBack() {
    long[] seeds = SEED == null ? LongStream.range(0, SCHEDULES).toArray() : new long[] {SEED};
    Multiset<Sighting> sightings = EnumMultiset.create(Sighting.class);
    for (long seed : seeds) {
      Schedule schedule = run(seed, Flaw.NONE);
      assertThat(schedule.history.violations)
          .as(() -> "-Dseed=" + seed + (SEED == null ? "" : "\n" + schedule.world.trace()))
          .isEmpty();
      sightings.addAll(schedule.history.sightings);
    }
    if (seeds.length >= ENOUGH_SCHEDULES) {
      assertThat(sightings.elementSet()).containsExactly(Sighting.values());
      assertThat(sightings.count(Sighting.ITEM_SURVIVED_FAILOVER)).isGreaterThan(seeds.length);
    }
  }

  @Test
  void findsALostWriteIfAnOwnerAcknowledgesBeforeItsBackupHasIt() {
    assertThat(promisesBrokenBy(Flaw.ACKNOWLEDGES_EARLY).anyMatch(Promise.SURVIVAL::equals))
        .isTrue();
  }

  @Test
  void findsAnOldValueIfABackupServesThatIsNotInSync() {
    assertThat(promisesBrokenBy(Flaw.SERVES_STALE_COPIES).anyMatch(Promise.FRESHNESS::equals))
        .isTrue();
  }

  @Test
  void aSeedReplaysItsSchedule() {
    assertThat(run(1, Flaw.NONE).world.trace())
        .isEqualTo(run(1, Flaw.NONE).world.trace())
        .isNotEqualTo(run(2, Flaw.NONE).world.trace());
  }

  private static Stream<Promise> promisesBrokenBy(Flaw flaw) {
    return LongStream.range(0, ENOUGH_SCHEDULES)
        .boxed()
        .flatMap(seed -> run(seed, flaw).history.violations.stream())
        .map(Violation::promise);
  }

  private static Schedule run(long seed, Flaw flaw) {
    try {
      return Schedule.run(seed, flaw);
    } catch (RuntimeException e) {
      throw new AssertionError("-Dseed=" + seed, e);
    }
  }
}
