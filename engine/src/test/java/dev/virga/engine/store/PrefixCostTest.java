package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.MB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What prefixes cost: in memory, and in the work that follows their flush. */
@Tag("long")
class PrefixCostTest {
  private static final int ITEMS = 60_000;
  private static final Slice VALUE = Slice.of(new byte[100]);

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @CsvSource({"1,8,24", "10,8,24", "130,8,24", "400,8,24", "5000,8,3", "1,36,24", "300,36,30"})
  void aPrefixTakesLittleAndIsCounted(int keysPerPrefix, int nameBytes, int mostBytesPerItem) {
    EngineStats without = filled(keysPerPrefix, nameBytes, '_');
    EngineStats with = filled(keysPerPrefix, nameBytes, ':');

    long taken = with.usedBytes() - without.usedBytes();
    assertThat(taken).isBetween(1L, (long) mostBytesPerItem * ITEMS);
    assertThat(with.itemBytes() - without.itemBytes()).isBetween(taken * 3 / 4, taken * 5 / 4);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 200, 2000})
  void flushesInAFullCacheCostTheOtherWritesLittle(int flushedKeys) {
    int writes = fillUp();
    long sweptBefore = cache.engine.stats().swept();

    for (int round = 0; round < 20; round++) {
      IntStream.range(0, flushedKeys).forEach(i -> cache.set("tmp:" + i, VALUE, Expiry.NEVER));
      assertThat(cache.engine.flushPrefix(Slice.of("tmp"), Expiry.NOW)).isEqualTo(Outcome.OK);
      for (int i = 0; i < 10_000; i++) {
        cache.set("k" + writes++, VALUE, Expiry.NEVER);
      }
      assertThat(cache.get("tmp:0")).isNull();
    }

    assertThat(cache.engine.stats().swept() - sweptBefore).isLessThan(5L * 20 * 10_000);
  }

  @Test
  void soDoItemsThatExpireHereAndThere() {
    int writes = fillUp();

    for (int i = 0; i < 200_000; i++) {
      cache.set("k" + writes++, VALUE, i % 100 == 0 ? Expiry.afterMillis(5) : Expiry.NEVER);
      if (i % 5000 == 0) {
        cache.advance(10);
      }
    }

    assertThat(cache.engine.stats().swept()).isBetween(1L, 5L * 200_000);
  }

  private int fillUp() {
    int writes = 0;
    while (writes % 1000 != 0 || cache.engine.stats().evictions() == 0) {
      cache.set("k" + writes++, VALUE, Expiry.NEVER);
    }
    return writes;
  }

  private EngineStats filled(int keysPerPrefix, int nameBytes, char separator) {
    cache.restart(new EngineConfig(128 * MB, 0, true, (int) MB));
    for (int i = 0; i < ITEMS; i++) {
      String name = "u".repeat(nameBytes - 7) + (1_000_000 + i / keysPerPrefix);
      cache.set(name + separator + (10_000 + i % keysPerPrefix), "v");
    }
    return cache.engine.stats();
  }
}
