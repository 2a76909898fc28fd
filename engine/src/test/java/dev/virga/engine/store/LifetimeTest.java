package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Values;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Expiry, flushes and keys that are given up. */
class LifetimeTest {
  private static final Slice VALUE = Slice.of("v");

  @RegisterExtension final TestEngine cache = new TestEngine();

  @Test
  void anItemGoesAtItsDeadlineToTheMillisecond() {
    cache.set("k", VALUE, Expiry.afterMillis(1500));
    cache.advance(1499);
    assertThat(cache.attributes("k").expiry()).isEqualTo(Expiry.afterMillis(1));

    cache.advance(1);

    assertThat(cache.get("k")).isNull();
  }

  @Test
  void aJumpOfTheWallClockMovesNoDeadline() {
    cache.set("relative", VALUE, Expiry.afterMillis(10_000));
    cache.jumpWallClock(86_400_000);
    cache.set("absolute", VALUE, Expiry.atUnixMillis(cache.unixMillis() + 5000));
    cache.jumpWallClock(-172_800_000);

    assertThat(cache.attributes("relative").expiry().millis()).isEqualTo(10_000);
    assertThat(cache.attributes("absolute").expiry().millis()).isEqualTo(5000);
  }

  @Test
  void extremeLifetimesAreClamped() {
    cache.set("far", VALUE, Expiry.afterMillis(Long.MAX_VALUE));
    cache.set("farther", VALUE, Expiry.atUnixMillis(Long.MAX_VALUE));
    cache.set("past", VALUE, Expiry.atUnixMillis(Long.MIN_VALUE));
    cache.advance(Duration.ofDays(100 * 365).toMillis());

    assertThat(cache.get("far")).isEqualTo("v");
    assertThat(cache.get("farther")).isEqualTo("v");
    assertThat(cache.get("past")).isNull();
  }

  @Test
  void theSweepReturnsTheMemoryOfExpiredItemsAndOfTheirIndex() {
    cache.set("stays", "v");
    long before = cache.engine.stats().usedBytes();
    for (int i = 0; i < 30_000; i++) {
      cache.set("p" + i % 3000 + ":" + i, VALUE, Expiry.afterMillis(1000 + i % 2 * 1000));
    }

    cache.advance(1000);
    cache.sweepAll();
    assertThat(cache.engine.stats().items()).isEqualTo(15_001);

    cache.advance(1000);
    cache.sweepAll();
    assertThat(cache.engine.stats().usedBytes())
        .isCloseTo(before, org.assertj.core.data.Offset.offset(256L));
  }

  @Test
  void aFlushCountsAtOnceAndSparesWhatComesAfter() {
    cache.set("a:1", "old");
    cache.set("sticky", VALUE, Expiry.STICKY);
    cache.insert("tree", 1, VALUE, spec(0, null));

    cache.engine.flushAll(Expiry.NOW);
    cache.set("a:2", "new");

    assertThat(cache.engine.stats().items()).isEqualTo(1);
    assertThat(cache.engine.prefix(Slice.of("a")).total().items()).isEqualTo(1);
    assertThat(Stream.of("a:1", "sticky", "tree").map(cache::attributes)).containsOnlyNulls();
    cache.sweepAll();
    assertThat(cache.get("a:2")).isEqualTo("new");
  }

  @Test
  void aPrefixFlushTakesOnlyItsPrefix() {
    List.of("a:1", "a:b:c", "ab:1", "a").forEach(key -> cache.set(key, "v"));

    assertThat(cache.engine.flushPrefix(Slice.of("a"), Expiry.NOW)).isEqualTo(Outcome.OK);
    assertThat(cache.engine.flushPrefix(Slice.of("a"), Expiry.NOW)).isEqualTo(Outcome.NOT_FOUND);

    assertThat(Stream.of("a:1", "a:b:c", "ab:1", "a").map(cache::get))
        .containsExactly(null, null, "v", "v");
  }

  @Test
  void aDelayedFlushTakesAllThatIsStoredUpToItsDeadline() {
    cache.set("p:early", "v");
    cache.engine.flushPrefix(Slice.of("p"), Expiry.afterMillis(500));
    cache.engine.flushPrefix(Slice.of("p"), Expiry.afterMillis(1000));
    cache.engine.flushAll(Expiry.afterMillis(2000));
    cache.advance(999);
    cache.set("p:late", "v");
    assertThat(cache.get("p:early")).isEqualTo("v");

    cache.advance(1);
    cache.set("p:after", "v");
    assertThat(Stream.of("p:early", "p:late", "p:after").map(cache::get))
        .containsExactly(null, null, "v");

    cache.advance(1000);
    assertThat(cache.get("p:after")).isNull();
  }

  @Test
  void pendingFlushesAreLimited() {
    for (int i = 0; i <= Engine.MAX_DELAYED_FLUSHES; i++) {
      cache.set("p" + i + ":k", "v");
      assertThat(cache.engine.flushPrefix(Slice.of("p" + i), Expiry.afterMillis(1000)))
          .isEqualTo(i < Engine.MAX_DELAYED_FLUSHES ? Outcome.OK : Outcome.OUT_OF_MEMORY);
    }
  }

  @Test
  void aKeyThatWasGivenUpNeverComesBack() {
    List.of("kept", "lost", "rewritten").forEach(key -> cache.set(key, "old"));

    cache.engine.retainOnly(Slice.of("kept")::equals);
    cache.engine.retainOnly(key -> true);
    cache.set("rewritten", "new");
    cache.sweepAll();

    assertThat(cache.engine.stats().purging()).isFalse();
    assertThat(Stream.of("kept", "lost", "rewritten").map(cache::get))
        .containsExactly("old", null, "new");
  }

  @Test
  void anyNumberOfRingChangesTakesOnlyTheKeysThatWereGivenUp() {
    IntStream.range(0, 300).forEach(i -> cache.set("k" + i, "v"));

    IntStream.range(0, 200)
        .mapToObj(i -> Slice.of("k" + i))
        .forEach(lost -> cache.engine.retainOnly(key -> !key.equals(lost)));

    assertThat(IntStream.range(0, 300).filter(i -> cache.get("k" + i) != null))
        .containsExactlyElementsOf(IntStream.range(200, 300).boxed().toList());
  }

  @Test
  void aFlushDuringAPurgeIsNotLost() {
    for (int i = 0; i < 20_000; i++) {
      cache.set((i % 2 == 0 ? "a:" : "b:") + i, "v");
    }
    cache.engine.flushPrefix(Slice.of("a"), Expiry.NOW);
    cache.sweepOneStep();
    cache.sweepOneStep();

    cache.engine.flushPrefix(Slice.of("b"), Expiry.NOW);
    cache.sweepAll();

    assertThat(cache.engine.stats().reclaimed()).isEqualTo(20_000);
  }

  @Test
  void aHugeCollectionIsFreedInSteps() {
    for (int i = 0; i < 50_000; i++) {
      cache.insert("tree", i, Slice.of(new byte[100]), spec(-1, null));
    }
    long full = cache.engine.stats().usedBytes();

    assertThat(cache.store.items().delete(Slice.of("tree"))).isEqualTo(Outcome.DELETED);
    assertThat(cache.engine.stats().usedBytes()).isGreaterThan(full * 9 / 10);

    cache.sweepAll();
    assertThat(cache.engine.stats().usedBytes()).isLessThan(full / 100);
  }

  @Test
  void aStartedEngineSweepsByItself() {
    try (Engine engine = Engine.start(EngineConfig.ofMegabytes(4), cache)) {
      engine
          .openStore()
          .values()
          .store(Values.Mode.SET, VALUE, 0, Expiry.afterMillis(10), VALUE, 0);

      cache.advance(10);

      long deadline = System.nanoTime() + Duration.ofSeconds(30).toNanos();
      while (engine.stats().reclaimed() == 0 && System.nanoTime() < deadline) {
        LockSupport.parkNanos(1_000_000);
      }
      assertThat(engine.stats().reclaimed()).isEqualTo(1);
    }
  }
}
