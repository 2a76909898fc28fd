package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.MB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Contents;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RenameTest {
  @RegisterExtension final TestEngine test = new TestEngine();

  /** Memory is so short that blocks must move, which they can only by their new labels. */
  @Test
  void renamedItemsKeepTheirContentWhileMemoryIsCompacted() {
    test.restart(new EngineConfig(8 * MB, 0, false, (int) MB));
    Random random = new Random(1);
    Map<String, List<Slice>> model = new HashMap<>();
    int renames = 0;
    for (int step = 0; step < 30_000; step++) {
      String key = keyOf(random);
      List<Slice> had = model.get(key);
      if (random.nextInt(4) == 0) {
        String newKey = keyOf(random);
        if (test.store.items().rename(Slice.of(key), Slice.of(newKey), random.nextInt(30) == 0)
            == Outcome.OK) {
          model.put(newKey, model.remove(key));
          renames++;
        }
      } else if (had == null && random.nextBoolean()) {
        Slice value = TestEngine.bytes(random, random.nextInt(random.nextBoolean() ? 100 : 40_000));
        if (test.set(key, value, Expiry.NEVER) == Outcome.STORED) {
          model.put(key, new ArrayList<>(List.of(value)));
        }
      } else if (random.nextInt(40) == 0) {
        test.store.items().delete(Slice.of(key));
        model.remove(key);
      } else {
        Slice element = TestEngine.bytes(random, random.nextInt(random.nextBoolean() ? 300 : 6000));
        if (test.store.edit(
                Slice.of(key),
                ItemType.LIST,
                Contents.Use.CREATE,
                list -> list.insert(list.size(), element))
            == Outcome.STORED) {
          model.computeIfAbsent(key, unused -> new ArrayList<>()).add(element);
        }
      }
    }
    assertThat(renames).isGreaterThan(500);
    assertThat(test.engine.stats().refusals()).isPositive();
    assertThat(test.engine.stats().items()).isEqualTo(model.size());
    model.forEach(
        (key, content) -> {
          Captured found = new Captured();
          test.store.values().get(Slice.of(key), found);
          test.store.lists().get(Slice.of(key), 0, -1, Removal.KEEP, found);
          assertThat(found.values).isEqualTo(content.stream().map(Slice::toString).toList());
        });
  }

  @Test
  void theLifetimeAndThePrefixCountsFollow() {
    test.set("old:k", Slice.of("v"), Expiry.afterMillis(5000));
    test.set("new:k", Slice.of("other"), Expiry.STICKY);
    assertThat(test.store.items().rename(Slice.of("old:k"), Slice.of("new:k"), true))
        .isEqualTo(Outcome.OK);
    assertThat(test.engine.prefix(Slice.of("old"))).isNull();
    assertThat(test.engine.stats().stickyItems()).isZero();
    assertThat(test.get("new:k")).isEqualTo("v");
    test.advance(5000);
    assertThat(test.get("new:k")).isNull();
  }

  @Test
  void aFlushedItemIsNotRevivedUnderAnotherKey() {
    for (int i = 0; i < 50; i++) {
      test.set("k" + i, "v");
      test.engine.flushAll(Expiry.NOW);
      assertThat(test.store.items().rename(Slice.of("k" + i), Slice.of("new"), true))
          .isEqualTo(Outcome.NOT_FOUND);
    }
  }

  private static String keyOf(Random random) {
    int number = random.nextInt(600);
    return "p" + number % 7 + ":" + "k".repeat(number % 20) + number;
  }
}
