package dev.virga.engine.smget;

import static dev.virga.engine.store.TestEngine.MB;
import static dev.virga.engine.store.TestEngine.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import dev.virga.engine.item.Lookahead;
import dev.virga.engine.memory.Prefetcher;
import dev.virga.engine.store.EngineConfig;
import dev.virga.engine.store.TestEngine;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What an smget learns without locks must be what it would have learnt with them. */
class OptimisticHeadsTest {
  /** Passes every element here, and makes an smget take each tree's lock. */
  private static final EflagFilter ANY =
      new EflagFilter(0, null, Slice.EMPTY, EflagFilter.Comparison.NE, List.of(Slice.of("x")));

  private static final BTreeQuery NEWEST = new BTreeQuery(BkeyRange.of(-1, 0), null, 0, 1);
  private static final List<OverflowAction> ACTIONS =
      Stream.of(OverflowAction.values())
          .filter(action -> action.appliesTo(ItemType.BTREE))
          .toList();

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @CsvSource({"1, 0, 300", "2, 0, 100000", "3, 9223372036854775000, 2000", "4, -3000, 3000"})
  void theAnswerIsTheSameAsUnderLocks(long seed, long lowest, int span) {
    Random random = new Random(seed);
    List<Slice> keys = new ArrayList<>();
    for (int tree = 0; tree < 150; tree++) {
      keys.add(Slice.of("t" + tree));
      int size = 1 + random.nextInt(tree % 25 == 0 ? 3000 : 120);
      CollectionSpec spec = spec(size, ACTIONS.get(random.nextInt(ACTIONS.size())));
      for (int left = random.nextInt(2 * size); left > 0; left--) {
        cache.insert("t" + tree, lowest + random.nextInt(span), Slice.of(new byte[90]), spec);
      }
    }
    for (int step = 0; step < 1500; step++) {
      Collections.shuffle(keys, random);
      List<Slice> some = keys.subList(0, 1 + random.nextInt(keys.size()));
      LongSupplier end =
          () -> random.nextInt(4) == 0 ? -random.nextInt(2) : lowest + random.nextInt(span);
      BkeyRange range = BkeyRange.of(end.getAsLong(), end.getAsLong());
      SmgetMode mode = SmgetMode.values()[random.nextInt(3)];
      int offset = mode == SmgetMode.LEGACY ? random.nextInt(4) : 0;
      int count = 1 + random.nextInt(40);

      assertThat(smget(cache.store, some, new BTreeQuery(range, null, offset, count), mode))
          .as("step %d: %s, %s", step, range, mode)
          .isEqualTo(smget(cache.store, some, new BTreeQuery(range, ANY, offset, count), mode));
    }
  }

  @Test
  void aHotTreeIsVouchedForUnlessItsShardIsHeld() {
    List<Slice> keys = hotTrees(Expiry.NEVER);
    Prefetcher prefetcher = new Prefetcher(cache.shards().memory);
    OptimisticHeads scout =
        new OptimisticHeads(
            cache.shards().memory, new Lookahead(cache.shards(), prefetcher), prefetcher);

    assertThat(scout.scout(keys, 0, NEWEST)).isEqualTo(0b11);
    assertThat(List.of(scout.headAt(0), scout.headAt(1))).containsExactly(9L, 1L);
    assertThat(cache.store.<Long>atomically(keys, false, () -> scout.scout(keys, 0, NEWEST)))
        .isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"expired", "flushed", "flushed later", "hidden", "given up"})
  void aTreeThatIsGoneIsMissedEvenIfItWouldNotBeInTheAnswer(String how) {
    List<Slice> keys = hotTrees(Expiry.afterMillis(1000));
    Slice old = keys.get(1);
    switch (how) {
      case "expired" -> cache.advance(1000);
      case "flushed" -> cache.engine.flushPrefix(Slice.of("old"), Expiry.NOW);
      case "flushed later" -> {
        cache.engine.flushPrefix(Slice.of("old"), Expiry.afterMillis(10));
        cache.advance(10);
      }
      case "hidden" -> cache.engine.hide(old::equals);
      default -> cache.engine.retainOnly(key -> !key.equals(old));
    }

    assertThat(smget(cache.store, keys, NEWEST, SmgetMode.DUPLICATE).missed())
        .containsExactly(new SmgetResult.Missed(old, Outcome.NOT_FOUND));
  }

  @Test
  void elementsThatStayAreFoundWhileOthersComeAndGoAroundThem() throws Exception {
    cache.restart(new EngineConfig(32 * MB, 0, true, (int) MB));
    List<Slice> keys = IntStream.range(0, 100).mapToObj(tree -> Slice.of("t" + tree)).toList();
    for (int bkey = 0; bkey < 20_000; bkey += 2) {
      cache.insert("t" + bkey / 2 % 100, bkey, Slice.of("stays"), spec(0, null));
    }
    AtomicBoolean done = new AtomicBoolean();
    CompletableFuture<Void> churn = CompletableFuture.runAsync(() -> churn(keys, done));
    try {
      Random random = new Random(5);
      for (int step = 0; step < 20_000; step++) {
        int from = 100 + 2 * random.nextInt(9000);
        BTreeQuery query = new BTreeQuery(BkeyRange.of(from, 0), null, 0, 12);
        SmgetResult result = smget(cache.store, keys, query, SmgetMode.UNIQUE);
        long[] even =
            result.elements().stream()
                .mapToLong(hit -> hit.bkey().head())
                .filter(bkey -> bkey % 2 == 0)
                .toArray();

        assertThat(result.missed()).isEmpty();
        assertThat(Arrays.copyOf(even, 6))
            .containsExactly(from, from - 2, from - 4, from - 6, from - 8, from - 10);
      }
    } finally {
      done.set(true);
      churn.get(1, TimeUnit.MINUTES);
    }
  }

  /** Splits, merges and frees nodes, and fills what was freed with noise. */
  private void churn(List<Slice> keys, AtomicBoolean done) {
    Store store = cache.engine.openStore();
    Random random = new Random(6);
    while (!done.get()) {
      Slice key = keys.get(random.nextInt(keys.size()));
      long[] odd = random.longs(30, 0, 10_000).map(half -> 2 * half + 1).toArray();
      for (long bkey : odd) {
        var entry = new BTrees.Entry(Bkey.of(bkey), Slice.EMPTY, TestEngine.bytes(random, 200));
        store.btrees().insert(key, entry, true, null, null);
      }
      for (long bkey : odd) {
        store.btrees().delete(key, BTreeQuery.all(BkeyRange.of(bkey, bkey)), Removal.DELETE);
        Slice noise = TestEngine.bytes(random, random.nextInt(2000));
        store.values().store(Values.Mode.SET, Slice.of("n" + bkey % 50), 0, Expiry.NEVER, noise, 0);
      }
    }
  }

  /** The first has the newer element, and the second expires as told. */
  private List<Slice> hotTrees(Expiry ofSecond) {
    cache.insert("new:tree", 9, Slice.of("a"), CollectionSpec.DEFAULT);
    cache.insert("old:tree", 1, Slice.of("b"), new CollectionSpec(0, ofSecond, 0, null, true));
    List<Slice> keys = List.of(Slice.of("new:tree"), Slice.of("old:tree"));
    for (int read = 0; read < 3; read++) {
      smget(cache.store, keys, NEWEST, SmgetMode.DUPLICATE);
    }
    return keys;
  }

  private static SmgetResult smget(
      Store store, List<Slice> keys, BTreeQuery query, SmgetMode mode) {
    return store.btrees().smget(keys, query, mode, bytes -> true);
  }
}
