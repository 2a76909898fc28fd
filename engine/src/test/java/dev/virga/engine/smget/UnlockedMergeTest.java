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
import dev.virga.engine.api.SmgetMerge;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import dev.virga.engine.item.Shard;
import dev.virga.engine.store.EngineConfig;
import dev.virga.engine.store.TestEngine;
import java.nio.ByteBuffer;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.RandomAccess;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What an smget learns without locks must be true. */
class UnlockedMergeTest {

  private static final BTreeQuery NEWEST = new BTreeQuery(BkeyRange.of(-1, 0), null, 0, 1);
  private static final List<OverflowAction> ACTIONS =
      Stream.of(OverflowAction.values())
          .filter(action -> action.appliesTo(ItemType.BTREE))
          .toList();

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @CsvSource({
    "1, 0, 300, 0",
    "2, 0, 100000, 0",
    "3, 9223372036854775000, 2000, 0",
    "4, -3000, 3000, 0",
    "5, 0, 300, 9",
    "6, 0, 100000, 17",
    "7, 65000, 2000, 31",
    "8, 5, 40, 0",
    "9, 5, 40, 9",
    "10, 0, 100000, 9"
  })
  void theAnswerIsWhatReadingEachTreeWholeGives(long seed, long lowest, int span, int hexBytes) {
    Random random = new Random(seed);
    LongFunction<Bkey> bkeyOf = number -> hexBytes == 0 ? Bkey.of(number) : hexOf(number, hexBytes);
    List<Slice> keys = new ArrayList<>();
    for (int tree = 0; tree < 100; tree++) {
      keys.add(Slice.of("t" + tree));
      int size = 1 + random.nextInt(tree % 25 == 0 ? 2000 : 120);
      CollectionSpec spec = spec(size, ACTIONS.get(random.nextInt(ACTIONS.size())));
      for (int left = random.nextInt(2 * size); left > 0; left--) {
        Slice eflag = Slice.of(new byte[] {(byte) random.nextInt(40)});
        Slice value = TestEngine.bytes(random, tree == 9 ? 6000 : tree % 10 == 7 ? 900 : 90);
        var entry = new BTrees.Entry(bkeyOf.apply(lowest + random.nextInt(span)), eflag, value);
        cache.store.btrees().insert(keys.get(tree), entry, true, spec, null);
      }
      if (tree % 3 == 0) { // Leaves its ceiling too high.
        BkeyRange down = new BkeyRange(bkeyOf.apply(-1), bkeyOf.apply(0));
        BTreeQuery newest = new BTreeQuery(down, null, 0, 1 + random.nextInt(20));
        cache.store.btrees().delete(keys.get(tree), newest, Removal.DELETE);
      }
    }
    Map<Slice, WholeTree> trees = new HashMap<>();
    keys.forEach(key -> trees.put(key, WholeTree.read(cache.store, key)));
    for (int step = 0; step < 1200; step++) {
      Collections.shuffle(keys, random);
      List<Slice> some = keys.subList(0, 1 + random.nextInt(step % 2 == 0 ? 6 : keys.size()));
      Supplier<Bkey> end =
          () ->
              bkeyOf.apply(
                  random.nextInt(4) == 0 ? -random.nextInt(2) : lowest + random.nextInt(span));
      List<Slice> least = List.of(Slice.of(new byte[] {(byte) (random.nextBoolean() ? 39 : 20)}));
      EflagFilter filter =
          random.nextBoolean()
              ? null
              : new EflagFilter(0, null, Slice.EMPTY, EflagFilter.Comparison.GE, least);
      BTreeQuery query =
          new BTreeQuery(
              new BkeyRange(end.get(), end.get()),
              filter,
              random.nextInt(step % 3 == 0 ? 60 : 4),
              1 + random.nextInt(step % 5 == 0 ? 400 : 40));
      SmgetMode mode = SmgetMode.values()[random.nextInt(3)];
      SmgetMerge expected = new SmgetMerge(query, mode);
      some.forEach(key -> trees.get(key).feed(expected, query, mode));

      assertThat(smget(cache.store, some, query, mode))
          .as("step %d: %s, %s", step, query, mode)
          .isEqualTo(expected.result());
    }
  }

  @Test
  void hotTreesAreReadWithNoLockUnlessTheirShardsAreHeld() {
    List<Slice> keys = hotTrees(Expiry.NEVER);
    List<Long> before = lockVersions();

    SmgetResult unlocked = smget(cache.store, keys, NEWEST, SmgetMode.DUPLICATE);

    assertThat(lockVersions()).isEqualTo(before);
    assertThat(unlocked.elements()).map(SmgetResult.Hit::bkey).containsExactly(Bkey.of(9));
    assertThat(
            cache.store.<SmgetResult>atomically(
                keys, false, () -> smget(cache.store, keys, NEWEST, SmgetMode.DUPLICATE)))
        .isEqualTo(unlocked);
  }

  @ParameterizedTest
  @CsvSource({"8, 0, true", "8, 30, true", "1000, 30, true", "5000, 0, false", "5000, 30, false"})
  void anOffsetOrAValueOutsideItsLeafNeedsNoLockUnlessThatIsLarge(
      int valueBytes, int offset, boolean unlocked) {
    List<Slice> keys = List.of(Slice.of("a"), Slice.of("b"), Slice.of("c"));
    for (int bkey = 0; bkey < 60; bkey++) {
      Slice value = Slice.of(String.format("%0" + valueBytes + "d", bkey));
      var entry = new BTrees.Entry(Bkey.of(bkey), Slice.EMPTY, value);
      cache
          .store
          .btrees()
          .insert(keys.get(bkey % 3), entry, false, spec(60, OverflowAction.ERROR), null);
    }
    BTreeQuery query = new BTreeQuery(BkeyRange.of(0, -1), null, offset, 2);
    for (int read = 0; read < 4; read++) {
      smget(cache.store, keys, query, SmgetMode.LEGACY);
    }
    List<Long> before = lockVersions();

    SmgetResult page = smget(cache.store, keys, query, SmgetMode.LEGACY);

    assertThat(page.elements())
        .map(hit -> Integer.parseInt(hit.value().toString()))
        .containsExactly(offset, offset + 1);
    assertThat(lockVersions().equals(before)).isEqualTo(unlocked);
  }

  /**
   * The list of keys stands in for another thread, which deletes at each step of the merge in turn.
   */
  @Test
  void whenElementsGoInTheMiddleOfAMergeThoseOfOtherTreesAreNotSkipped() {
    Store other = cache.engine.openStore();
    List<Slice> keys = List.of(Slice.of("a"), Slice.of("b"));
    cache.insert("b", 50, Slice.of("v"), CollectionSpec.DEFAULT);
    LongStream.range(100, 140)
        .forEach(bkey -> cache.insert("a", bkey, Slice.of("v"), CollectionSpec.DEFAULT));
    Set<Bkey> answers = new HashSet<>();
    for (int moment = 0; moment < 20; moment++) {
      LongStream.of(1, 2)
          .forEach(bkey -> cache.insert("a", bkey, Slice.of("v"), CollectionSpec.DEFAULT));
      AtomicInteger countdown = new AtomicInteger(moment);
      class Interrupting extends AbstractList<Slice> implements RandomAccess {
        @Override
        public Slice get(int index) {
          if (countdown.getAndDecrement() == 0) {
            other.btrees().delete(keys.get(0), BTreeQuery.all(BkeyRange.of(1, 2)), Removal.DELETE);
          }
          return keys.get(index);
        }

        @Override
        public int size() {
          return keys.size();
        }
      }
      BTreeQuery first = new BTreeQuery(BkeyRange.of(0, 1000), null, 0, 1);
      answers.add(
          smget(cache.store, new Interrupting(), first, SmgetMode.DUPLICATE)
              .elements()
              .get(0)
              .bkey());
    }

    assertThat(answers).containsExactlyInAnyOrder(Bkey.of(1), Bkey.of(50));
  }

  @Test
  void aTreeThatIsGoneDoesNotCostThePageItsElements() {
    List<Slice> keys = hotTrees(Expiry.afterMillis(1000));
    cache.advance(1000);

    SmgetResult oldest =
        smget(
            cache.store,
            keys,
            new BTreeQuery(BkeyRange.of(0, -1), null, 0, 1),
            SmgetMode.DUPLICATE);

    assertThat(oldest.elements()).map(SmgetResult.Hit::bkey).containsExactly(Bkey.of(9));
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

  private List<Long> lockVersions() {
    return Stream.of(cache.shards().all).map(Shard::lockVersion).toList();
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

  /** They share all but their last bytes, and some are a byte shorter. */
  private static Bkey hexOf(long number, int length) {
    byte[] bytes = new byte[length];
    Arrays.fill(bytes, (byte) 0xAB);
    ByteBuffer.wrap(bytes).putLong(length - Long.BYTES, number);
    return Bkey.ofHex(number % 16 == 3 ? Arrays.copyOf(bytes, length - 1) : bytes);
  }

  private static SmgetResult smget(
      Store store, List<Slice> keys, BTreeQuery query, SmgetMode mode) {
    return store.btrees().smget(keys, query, mode, bytes -> true);
  }
}
