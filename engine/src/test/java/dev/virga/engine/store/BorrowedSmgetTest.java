package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.MB;
import static dev.virga.engine.store.TestEngine.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class BorrowedSmgetTest {
  private static final int TREES = 40;
  private static final int COUNT = 400;

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @EnumSource(SmgetMode.class)
  void onlyTheAnswerIsBorrowedAlthoughEachTreeDisplacesTheLast(SmgetMode mode) {
    cache.restart(new EngineConfig(96 * MB, MB, true, (int) MB));
    Slice value = Slice.of("v".repeat(4200));
    List<Slice> keys = IntStream.range(0, TREES).mapToObj(i -> Slice.of("t" + i)).toList();
    for (int tree = 0; tree < TREES; tree++) {
      for (int i = 0; i < COUNT; i++) {
        long bkey = i == 0 ? tree : (TREES - tree) / 2 * 1000L + 1000 + i;
        cache.insert("t" + tree, bkey, value, spec(0, null));
      }
    }
    BTreeQuery query = new BTreeQuery(BkeyRange.of(0, 1_000_000), null, 0, COUNT);

    try (BorrowedSmget answer =
        cache.store.btrees().smgetBorrowing(keys, query, mode, bytes -> true)) {
      assertThat(answer.result().missed()).isEmpty();
      assertThat(answer.borrowed().size()).isBetween(1, COUNT);
      assertThat(answer.result().elements())
          .hasSize(COUNT)
          .allMatch(hit -> answer.valueOf(hit).toSlice().equals(value));
    }

    assertThat(cache.engine.shards.memory.loans.isEmpty()).isTrue();
  }

  @Test
  void anAnswerThatMayNotBorrowHasEveryValueAndEflagItself() {
    Slice key = Slice.of("t");
    List<BTrees.Entry> entries =
        IntStream.range(0, 40)
            .mapToObj(
                i ->
                    new BTrees.Entry(
                        Bkey.of(i), Slice.of("f".repeat(i % 3)), Slice.of("v".repeat(5000 + i))))
            .toList();
    entries.forEach(entry -> cache.store.btrees().insert(key, entry, false, spec(0, null), null));
    BTreeQuery query = new BTreeQuery(BkeyRange.of(0, 99), null, 0, COUNT);

    SmgetResult result =
        cache.store.btrees().smget(List.of(key), query, SmgetMode.UNIQUE, bytes -> true);

    assertThat(result.elements())
        .map(hit -> new BTrees.Entry(hit.bkey(), hit.eflag(), hit.value()))
        .isEqualTo(entries);
  }
}
