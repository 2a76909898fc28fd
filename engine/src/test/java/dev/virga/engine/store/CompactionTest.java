package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.MB;
import static dev.virga.engine.store.TestEngine.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.reclaim.GrowthCompactor;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Fills the memory with parts, deletes some all over it, and then stores values of another size.
 */
class CompactionTest {
  private static final long MEMORY = 8 * MB;
  private static final int PARTS_PER_COLLECTION = 10_000;

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @CsvSource({
    // part, its least and most bytes, one in how many goes, the next size, whether to evict
    "TREE, 500, 500, 2, 3000, false",
    "TREE, 500, 500, 2, 3000, true",
    "TREE, 1000, 1000, 2, 100000, false",
    "TREE, 16000, 16000, 2, 3900, false",
    "TREE, 20, 20, 2, 2000, false",
    "TREE, 100, 100, 4, 2000, false",
    "TREE, 10, 5000, 3, 3900, true",
    "LIST, 450, 900, 2, 3000, false",
    "MAP, 450, 900, 2, 3000, false",
    "SET, 450, 900, 2, 3000, false",
    "VALUE, 8, 8, 2, 3000, false",
    "VALUE, 100, 100, 2, 1000, false",
    "VALUE, 100, 100, 2, 2000, true",
    "VALUE, 8, 8, 4, 100000, true",
    "VALUE, 10, 3900, 3, 3950, false",
    "VALUE, 4100, 9000, 2, 3950, false",
    "PREFIXED_VALUE, 8, 200, 2, 3000, false",
    "LONG_KEY, 300, 15000, 2, 3000, false",
  })
  void nothingIsRefusedOrEvictedWhileThereIsRoomBetweenTheRest(
      Part part, int least, int most, int oneIn, int nextBytes, boolean evict) {
    cache.restart(new EngineConfig(MEMORY, 0, evict, (int) MB));
    int parts = 0;
    while (cache.engine.shards.memory.freeBytes() > 50_000) {
      assertThat(part.add(cache, parts, content(parts, least, most)))
          .isIn(Outcome.STORED, Outcome.CREATED_STORED);
      parts++;
    }
    for (int id = (parts - 1) / oneIn * oneIn; id >= 0; id -= oneIn) {
      assertThat(part.delete(cache.store, id, content(id, least, most))).isEqualTo(Outcome.DELETED);
    }
    long evictions = cache.engine.stats().evictions();

    Slice next = Slice.of(new byte[nextBytes]);
    long held = 0;
    Outcome outcome = Outcome.STORED;
    for (int i = 0; outcome == Outcome.STORED && cache.engine.stats().evictions() == evictions; ) {
      held = cache.engine.stats().itemBytes();
      // A prefix of its own makes a write need a second block now and then.
      outcome = cache.set("next" + i++ + ":x", next, Expiry.NEVER);
    }

    assertThat(evictions).isZero();
    assertThat(held).isGreaterThan(MEMORY * 85 / 100);
    for (int id = 0; !evict && id < parts; id++) {
      if (id % oneIn != 0) {
        Slice content = content(id, least, most);
        int index = id % PARTS_PER_COLLECTION;
        assertThat(part.holds(cache, id, index - index / oneIn - 1, content)).isTrue();
      }
    }
  }

  @Tag("long")
  @ParameterizedTest
  @MethodSource("seeds")
  void norAfterAnyOtherHistory(int seed) {
    Random random = new Random(seed);
    cache.restart(new EngineConfig(MEMORY, 0, seed % 2 == 0, (int) MB));
    int id = 0;
    for (int phase = 0; phase < 5; phase++) {
      Part part = Part.values()[random.nextInt(Part.values().length)];
      int most = (int) (16 * Math.pow(1000, random.nextDouble()));
      int least = random.nextBoolean() ? most : 16;
      int first = (id / PARTS_PER_COLLECTION + 1) * PARTS_PER_COLLECTION;
      id = first;
      long evictions = cache.engine.stats().evictions();
      long held = 0;
      for (boolean full = false; !full; id++) {
        held = cache.engine.stats().itemBytes();
        full =
            part.add(cache, id, content(id, least, most)) == Outcome.OUT_OF_MEMORY
                || cache.engine.stats().evictions() > evictions;
      }
      assertThat(held).as("%s of %d to %d", part, least, most).isGreaterThan(MEMORY * 85 / 100);

      double share = 0.1 + 0.8 * random.nextDouble();
      for (int doomed = id; doomed >= first; doomed--) {
        if (random.nextDouble() < share) {
          part.delete(cache.store, doomed, content(doomed, least, most));
        }
      }
    }
  }

  @Test
  void aGrowingCacheTakesLittleMoreThanItUses() {
    cache.restart(EngineConfig.ofMegabytes(512));
    GrowthCompactor background = new GrowthCompactor(cache.shards());

    for (int i = 0; i < 40_000; i++) {
      // Every eighth is deleted later, and leaves a hole that no later value fits.
      cache.set("k" + i, Slice.of(new byte[2000 + i / 25]), Expiry.NEVER);
      if (i % 8 == 0 && i >= 1000) {
        cache.store.items().delete(Slice.of("k" + (i - 1000)));
      }
      background.step();
    }

    EngineStats stats = cache.engine.stats();
    assertThat(stats.takenBytes() - stats.usedBytes()).isLessThan(8 * MB);
  }

  @Test
  void holesThatSmallTreesLeaveAsTheyGrowSideBySideAreUsedAgain() {
    cache.restart(EngineConfig.ofMegabytes(512));
    GrowthCompactor background = new GrowthCompactor(cache.shards());
    Slice value = Slice.of(new byte[16]);

    for (int bkey = 1; bkey <= 3; bkey++) {
      BTrees.Entry entry = new BTrees.Entry(Bkey.of(bkey), Slice.EMPTY, value);
      for (int tree = 0; tree < 300_000; tree++) {
        Slice key = Slice.of("tree" + tree);
        cache.store.btrees().insert(key, entry, false, CollectionSpec.DEFAULT, null);
        background.step();
      }
    }

    EngineStats stats = cache.engine.stats();
    assertThat(stats.items()).isEqualTo(300_000);
    assertThat(stats.takenBytes() - stats.usedBytes()).isLessThan(5 * MB);
  }

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("compaction.histories", 8));
  }

  private static Slice content(int id, int least, int most) {
    Random random = new Random(id * 7919L);
    int length = least + random.nextInt(most - least + 1);
    return Slice.of((id + "-").repeat(length / 2 + 1).substring(0, length));
  }

  enum Part {
    VALUE,
    PREFIXED_VALUE,
    LONG_KEY,
    TREE,
    LIST,
    MAP,
    SET;

    Outcome add(TestEngine cache, int id, Slice content) {
      Store store = cache.store;
      Slice key = keyOf(id, content);
      return switch (this) {
        case TREE -> cache.insert(key.toString(), id, content, spec(-1, null));
        case LIST -> store.lists().insert(key, -1, content, spec(-1, null));
        case MAP -> store.maps().insert(key, fieldOf(id), content, false, spec(-1, null));
        case SET -> store.sets().insert(key, content, spec(-1, null));
        case LONG_KEY -> cache.set(key.toString(), "v");
        case VALUE, PREFIXED_VALUE -> cache.set(key.toString(), content, Expiry.NEVER);
      };
    }

    Outcome delete(Store store, int id, Slice content) {
      Slice key = keyOf(id, content);
      int index = id % PARTS_PER_COLLECTION;
      return switch (this) {
        case TREE -> store.btrees().delete(key, only(id), Removal.DELETE);
        case LIST -> store.lists().delete(key, index, index, Removal.DELETE);
        case MAP -> store.maps().delete(key, List.of(fieldOf(id)), Removal.DELETE);
        case SET -> store.sets().delete(key, content, Removal.DELETE);
        case VALUE, PREFIXED_VALUE, LONG_KEY -> store.items().delete(key);
      };
    }

    boolean holds(TestEngine cache, int id, int index, Slice content) {
      Store store = cache.store;
      Slice key = keyOf(id, content);
      Captured read = new Captured();
      Outcome outcome =
          switch (this) {
            case TREE -> store.btrees().get(key, only(id), Removal.KEEP, read);
            case LIST -> store.lists().get(key, index, index, Removal.KEEP, read);
            case MAP -> store.maps().get(key, List.of(fieldOf(id)), Removal.KEEP, read);
            case SET -> store.sets().contains(key, content);
            case VALUE, PREFIXED_VALUE, LONG_KEY -> store.values().get(key, read);
          };
      return outcome == Outcome.EXIST
          || read.values.equals(List.of(this == LONG_KEY ? "v" : content.toString()));
    }

    private Slice keyOf(int id, Slice content) {
      return switch (this) {
        case VALUE -> Slice.of("k" + id);
        case PREFIXED_VALUE -> Slice.of("p" + (int) Math.sqrt(id) + ":" + id);
        case LONG_KEY -> content;
        case TREE, LIST, MAP, SET -> Slice.of("c" + id / PARTS_PER_COLLECTION);
      };
    }

    private static Slice fieldOf(int id) {
      return Slice.of("f" + id);
    }

    private static BTreeQuery only(int bkey) {
      return BTreeQuery.all(BkeyRange.of(bkey, bkey));
    }
  }
}
