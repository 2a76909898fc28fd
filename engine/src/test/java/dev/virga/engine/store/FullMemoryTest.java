package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.MB;
import static dev.virga.engine.store.TestEngine.bytes;
import static dev.virga.engine.store.TestEngine.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FullMemoryTest {
  @RegisterExtension final TestEngine cache = new TestEngine();

  private final Random random = new Random(7);

  @ParameterizedTest
  @CsvSource({"1,false", "8,false", "16,true"})
  @Tag("long")
  void shiftingSizesAreNeverRefusedAndFillTheMemory(int megabytes, boolean smallOnesWereHot) {
    cache.restart(EngineConfig.ofMegabytes(megabytes));
    Map<String, Integer> written = new HashMap<>();
    for (int size : new int[] {60, 900 << 10, 70 << 10}) {
      Slice value = bytes(random, size);
      for (long total = 0; total < megabytes * MB * 5 / 3; total += size) {
        String key = "k" + written.size();
        assertThat(cache.set(key, value, Expiry.NEVER)).isEqualTo(Outcome.STORED);
        written.put(key, size);
      }
      if (smallOnesWereHot && size == 60) {
        written.keySet().forEach(cache::get);
      }
    }

    long payload =
        written.keySet().stream()
            .filter(key -> cache.attributes(key) != null)
            .mapToLong(written::get)
            .sum();

    assertThat(payload).isGreaterThan(megabytes * MB * 3 / 4);
    assertThat(cache.engine.stats().takenBytes()).isLessThanOrEqualTo(megabytes * MB);
  }

  @Test
  void aWriteDoesNotWaitForLapsOfACacheWhereAllIsHot() {
    int items = 0;
    while (cache.engine.shards.memory.freeBytes() > 2000) {
      String key = "k" + items++;
      cache.set(key, "v".repeat(100));
      Stream.of(key, key, key).forEach(cache::get);
    }

    assertThat(cache.set("new", bytes(random, 3000), Expiry.NEVER)).isEqualTo(Outcome.STORED);

    assertThat(cache.engine.stats().evictions()).isPositive();
    assertThat(cache.engine.shards.sum(shard -> shard.main.size())).isLessThan(items / 2);
  }

  @Test
  void aLargeValueReplacesAnotherWhenBothDoNotFit() {
    cache.restart(EngineConfig.ofMegabytes(1));
    cache.set("k", bytes(random, 700_000), Expiry.NEVER);
    Slice second = bytes(random, 700_000);

    assertThat(cache.set("k", second, Expiry.NEVER)).isEqualTo(Outcome.STORED);
    assertThat(Slice.of(cache.get("k")).equals(second)).isTrue();
  }

  @Test
  void aValueThatCanNeverFitEvictsNothingButItsOldSelf() {
    cache.restart(new EngineConfig(MB, 0, true, 4 << 20));
    cache.set("other", "v");
    cache.set("k", "old");

    assertThat(cache.set("k", bytes(random, 2 << 20), Expiry.NEVER))
        .isEqualTo(Outcome.OUT_OF_MEMORY);
    assertThat(Stream.of("k", "other").map(cache::get)).containsExactly(null, "v");
  }

  @ParameterizedTest
  @ValueSource(ints = {280, 16_000})
  void oneCollectionGrowsToMostOfTheMemory(int elementBytes) {
    for (int i = 0; i < 200_000; i++) {
      cache.set("k" + i, "v".repeat(60));
    }
    Slice value = bytes(random, elementBytes);
    int elements = 0;

    while (cache.insert("tree", elements, value, spec(-1, OverflowAction.ERROR))
            != Outcome.OUT_OF_MEMORY
        && elements < 50_000) {
      elements++;
    }

    assertThat(cache.attributes("tree").collection().count()).isEqualTo(elements);
    assertThat((long) elements * elementBytes).isGreaterThan(16 * MB * 3 / 4);
  }

  @Test
  @Tag("long")
  void holesAreClosedUpRatherThanTheCacheEmptied() {
    cache.restart(new EngineConfig(8 * MB, 4 * MB, true, (int) MB));
    for (int i = 0; i < 400_000; i++) {
      String key = "p" + random.nextInt(500) + ":" + random.nextInt(400);
      if (i % 50 == 0) {
        cache.set("sticky" + i, bytes(random, 20), Expiry.STICKY);
      } else if (i % 10 == 0) {
        cache.insert("t" + key, i, bytes(random, i % 700 == 0 ? 500 : 9), spec(0, null));
      } else {
        cache.set(key, bytes(random, 20 + random.nextInt(60)), Expiry.NEVER);
      }
    }
    long evictedBefore = cache.engine.stats().evictions();
    long itemsBefore = cache.engine.stats().items();

    for (int i = 0; i < 100; i++) {
      assertThat(cache.set("large" + i, bytes(random, 4000), Expiry.NEVER))
          .isEqualTo(Outcome.STORED);
    }

    assertThat(evictedBefore).isPositive();
    assertThat(cache.engine.stats().evictions() - evictedBefore).isLessThan(itemsBefore / 6);
    assertThat(cache.engine.stats().stickyItems()).isEqualTo(8000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theDeadGoBeforeAnythingLiveIsEvicted(boolean flushed) {
    Slice value = bytes(random, 1000);
    for (int i = 0; i < 7000; i++) {
      cache.set("live:" + i, value, Expiry.NEVER);
      cache.set("dead:" + i, value, flushed ? Expiry.NEVER : Expiry.afterMillis(1000));
    }
    cache.engine.flushPrefix(Slice.of(flushed ? "dead" : "none"), Expiry.NOW);
    cache.advance(1000);

    for (int i = 0; i < 7000; i++) {
      cache.set("new:" + i, value, Expiry.NEVER);
    }

    assertThat(cache.engine.stats().evictions()).isZero();
    assertThat(cache.engine.stats().reclaimed()).isPositive();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRefusedWriteLeavesEveryItemIntact(boolean sticky) {
    cache.restart(new EngineConfig(2 * MB, MB, sticky, (int) MB));
    Expiry expiry = sticky ? Expiry.STICKY : Expiry.NEVER;
    CollectionSpec create = new CollectionSpec(0, expiry, -1, null, true);
    Map<String, String> stored = new HashMap<>();
    List<String> elements = new ArrayList<>();
    for (int refusals = 0; refusals < 300; ) {
      String key = "k" + random.nextInt(2000);
      Slice value = bytes(random, random.nextInt(6000));
      boolean toTree = random.nextBoolean();
      Outcome outcome =
          toTree
              ? cache.insert("tree", elements.size(), value, create)
              : cache.set(key, value, expiry);
      if (outcome == Outcome.OUT_OF_MEMORY) {
        refusals++;
      } else if (toTree) {
        elements.add(value.toString());
      } else {
        stored.put(key, value.toString());
      }
    }

    Captured tree = new Captured();
    cache
        .store
        .btrees()
        .get(Slice.of("tree"), BTreeQuery.all(BkeyRange.of(0, -1)), Removal.KEEP, tree);
    assertThat(tree.values.equals(elements)).isTrue();
    assertThat(stored)
        .allSatisfy((key, value) -> assertThat(value.equals(cache.get(key))).isTrue());
    EngineStats stats = cache.engine.stats();
    assertThat(stats.evictions()).isZero();
    assertThat(stats.refusals()).isEqualTo(300);
    assertThat(sticky ? stats.stickyBytes() : stats.usedBytes() / 2).isBetween(MB * 95 / 100, MB);
  }

  @ParameterizedTest
  @CsvSource({"false, 1000", "true, 1000", "true, 976", "true, 950", "true, 900"})
  void flushedStickyItemsMakeWayAtOnce(boolean trees, int valueBytes) {
    Slice value = bytes(random, valueBytes);
    CollectionSpec create = new CollectionSpec(0, Expiry.STICKY, 0, null, true);
    for (int round = 0; round < 3; round++) {
      for (int i = 0; i < 800; i++) {
        String key = "sticky" + round + ":" + i;
        assertThat(
                trees ? cache.insert(key, 1, value, create) : cache.set(key, value, Expiry.STICKY))
            .isIn(Outcome.STORED, Outcome.CREATED_STORED);
      }
      cache.engine.flushPrefix(Slice.of("sticky" + round), Expiry.NOW);
    }
  }

  @Test
  void aFailedInsertLeavesNoCollectionBehind() {
    cache.restart(new EngineConfig(MB, 1000, true, (int) MB));

    assertThat(
            cache.insert(
                "tree",
                1,
                bytes(random, 2000),
                new CollectionSpec(0, Expiry.STICKY, 0, null, true)))
        .isEqualTo(Outcome.OUT_OF_MEMORY);
    assertThat(cache.attributes("tree")).isNull();
  }
}
