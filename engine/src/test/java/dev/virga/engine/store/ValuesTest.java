package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Delta;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Values.Mode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValuesTest {
  private static final Slice KEY = Slice.of("k");

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void equalsAHashMap(long seed) {
    Random random = new Random(seed);
    Map<String, String> model = new HashMap<>();
    for (int step = 0; step < 20_000; step++) {
      int number = random.nextInt(1500);
      String key = "p" + number % 7 + ":" + "k".repeat(number % 20) + number;
      Slice value = bytes(random, random.nextInt(random.nextInt(20) == 0 ? 9000 : 40));
      String old = model.get(key);
      Mode mode =
          List.of(Mode.SET, Mode.ADD, Mode.REPLACE, Mode.APPEND, Mode.PREPEND)
              .get(random.nextInt(5));
      boolean stores = mode == Mode.SET || (mode == Mode.ADD) == (old == null);

      assertThat(cache.store.values().store(mode, Slice.of(key), step % 2, Expiry.NEVER, value, 0))
          .isEqualTo(stores ? Outcome.STORED : Outcome.NOT_STORED);

      if (stores) {
        model.put(
            key, (mode == Mode.APPEND ? old : "") + value + (mode == Mode.PREPEND ? old : ""));
      }
      assertThat(cache.get(key)).isEqualTo(model.get(key));
      if (random.nextInt(4) == 0) {
        assertThat(cache.store.items().delete(Slice.of(key)))
            .isEqualTo(model.remove(key) == null ? Outcome.NOT_FOUND : Outcome.DELETED);
      }
    }
    assertThat(cache.engine.stats().items()).isEqualTo(model.size());
  }

  @Test
  void casRisesWithEachStoreAndNotWithTouch() {
    long last = 0;
    for (int i = 0; i < 100; i++) {
      cache.set("k" + i % 10, "v");
      assertThat(casOf("k" + i % 10)).isGreaterThan(last);
      last = casOf("k" + i % 10);
    }
    cache.set("k", "v");
    long cas = casOf("k");
    cache.store.items().touch(KEY, Expiry.afterMillis(1000));

    assertThat(cache.store.values().store(Mode.CAS, KEY, 0, Expiry.NEVER, KEY, cas))
        .isEqualTo(Outcome.STORED);
    assertThat(cache.store.values().store(Mode.CAS, KEY, 0, Expiry.NEVER, KEY, cas))
        .isEqualTo(Outcome.EXISTS);
  }

  @Test
  void aCasFromBeforeARestartMatchesNothing() {
    cache.set("k", "old");
    long cas = casOf("k");
    cache.advance(100);
    cache.restart(EngineConfig.ofMegabytes(16));
    cache.set("k", "new");

    assertThat(casOf("k")).isGreaterThan(cas);
  }

  @ParameterizedTest
  @CsvSource({
    "12,13",
    "' 12',13",
    "+12,13",
    "012,13",
    "'12 ab',13",
    "'',1",
    "'  ',1",
    "-0,1",
    "18446744073709551615,0",
    "12ab,",
    "-5,",
    "+,",
    "18446744073709551616,",
    "184467440737095516150,"
  })
  void countersAreReadLeniently(String stored, Long incremented) {
    cache.set("k", stored);
    Captured results = new Captured();

    Outcome outcome = cache.store.values().adjust(KEY, new Delta(true, 1), null, results);

    assertThat(outcome).isEqualTo(incremented == null ? Outcome.NOT_NUMERIC : Outcome.OK);
    assertThat(cache.get("k")).isEqualTo(incremented == null ? stored : incremented.toString());
  }

  @Test
  void aSetThatIsTooLargeRemovesTheOldValue() {
    cache.set("k", "old");

    assertThat(cache.set("k", Slice.of(new byte[1 << 20]), Expiry.NEVER))
        .isEqualTo(Outcome.TOO_LARGE);
    assertThat(cache.get("k")).isNull();
  }

  @Test
  void aRefusedReplyChangesNothing() {
    cache.set("k", "value");
    Captured full = new Captured();
    full.room = 0;

    assertThat(cache.store.values().getAndTouch(KEY, Expiry.NOW, full))
        .isEqualTo(Outcome.REPLY_REFUSED);
    assertThat(cache.get("k")).isEqualTo("value");
  }

  @Test
  void aSmallItemTakesThirtyTwoBytesOverItsPayload() {
    cache.set("user:00000000001", "v".repeat(32));

    assertThat(cache.attributes("user:00000000001").bytes()).isEqualTo(16 + 32 + 32);
  }

  private long casOf(String key) {
    Captured results = new Captured();
    cache.store.values().get(Slice.of(key), results);
    return results.cas;
  }
}
