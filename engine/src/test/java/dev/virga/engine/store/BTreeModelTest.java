package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.element;
import static dev.virga.engine.store.TestEngine.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.BitwiseOp;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runs seeded random operations on b+trees, beside sorted maps. */
class BTreeModelTest {
  private static final Slice KEY = Slice.of("tree");
  private static final EflagFilter ODD =
      new EflagFilter(
          0, BitwiseOp.AND, Slice.of("\1"), EflagFilter.Comparison.EQ, List.of(Slice.of("\1")));

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @CsvSource({"1,false,SMALLEST_SILENT_TRIM", "2,true,LARGEST_SILENT_TRIM", "3,true,ERROR"})
  void equalsATreeMap(long seed, boolean hex, OverflowAction action) {
    Random random = new Random(seed);
    BTrees trees = cache.store.btrees();
    cache.store.items().create(KEY, ItemType.BTREE, spec(800, action));
    TreeMap<Bkey, BTrees.Entry> model = new TreeMap<>();
    for (int step = 0; step < 6000; step++) {
      BTrees.Entry entry = entry(random, 3000, hex);
      if (random.nextInt(3) > 0) {
        assertThat(trees.insert(KEY, entry, true, null, null))
            .isEqualTo(upsert(model, entry, action));
        continue;
      }
      BTreeQuery query = query(random, 3000, hex);
      List<BTrees.Entry> matches = matches(model, query);
      List<BTrees.Entry> page = matches.stream().skip(query.offset()).limit(query.count()).toList();
      Removal removal = random.nextInt(20) == 0 ? Removal.DELETE : Removal.KEEP;
      Captured results = new Captured();
      trees.count(KEY, query.range(), query.filter(), results);
      trees.get(KEY, query, removal, results);
      assertThat(results.number).isEqualTo(matches.size());
      assertThat(results.bkeys).isEqualTo(page.stream().map(BTrees.Entry::bkey).toList());
      assertThat(results.values)
          .isEqualTo(page.stream().map(found -> found.value().toString()).toList());
      if (removal == Removal.DELETE) {
        results.bkeys.forEach(model::remove);
      }
      checkPositions(model, random);
    }
  }

  @ParameterizedTest
  @CsvSource({"1,false,DUPLICATE", "2,true,DUPLICATE", "3,false,UNIQUE", "4,true,UNIQUE"})
  void smgetEqualsSortingEverything(long seed, boolean hex, SmgetMode mode) {
    record Found(Bkey bkey, Slice key) {}
    Random random = new Random(seed);
    Map<Slice, TreeMap<Bkey, BTrees.Entry>> model = new HashMap<>();
    for (int i = 0; i < 1500; i++) {
      Slice key = Slice.of("t" + random.nextInt(1 + random.nextInt(60)));
      BTrees.Entry entry = entry(random, 400, hex);
      cache.store.btrees().insert(key, entry, true, spec(0, null), null);
      model.computeIfAbsent(key, unused -> new TreeMap<>()).put(entry.bkey(), entry);
    }
    for (int round = 0; round < 400; round++) {
      List<Slice> keys = new ArrayList<>(model.keySet());
      Collections.shuffle(keys, random);
      keys = keys.subList(0, 1 + random.nextInt(keys.size()));
      BTreeQuery query = query(random, 400, hex);
      Comparator<Found> order = Comparator.comparing(Found::bkey).thenComparing(Found::key);
      Set<Bkey> seen = new HashSet<>();
      List<Found> expected =
          keys.stream()
              .flatMap(
                  key ->
                      matches(model.get(key), query).stream()
                          .map(entry -> new Found(entry.bkey(), key)))
              .sorted(query.range().isDescending() ? order.reversed() : order)
              .filter(found -> seen.add(found.bkey()) || mode == SmgetMode.DUPLICATE)
              .skip(query.offset())
              .limit(query.count())
              .toList();

      SmgetResult result = cache.store.btrees().smget(keys, query, mode, new Captured());

      assertThat(result.elements().stream().map(hit -> new Found(hit.bkey(), hit.key())))
          .isEqualTo(expected);
    }
  }

  @Test
  void smgetReportsMissedAndTrimmedTrees() {
    for (int bkey = 10; bkey <= 40; bkey += 10) {
      cache.insert("cut", bkey, KEY, spec(2, OverflowAction.SMALLEST_TRIM));
      cache.insert("whole", bkey + 1, KEY, spec(0, null));
    }
    List<Slice> keys = Stream.of("absent", "whole", "cut").map(Slice::of).toList();
    BTreeQuery query = new BTreeQuery(BkeyRange.of(99, 0), null, 0, 10);

    SmgetResult result =
        cache.store.btrees().smget(keys, query, SmgetMode.DUPLICATE, new Captured());
    SmgetResult legacy = cache.store.btrees().smget(keys, query, SmgetMode.LEGACY, new Captured());

    assertThat(result.elements().stream().map(hit -> hit.bkey().head()))
        .containsExactly(41L, 40L, 31L, 30L, 21L, 11L);
    assertThat(result.missed())
        .containsExactly(new SmgetResult.Missed(keys.get(0), Outcome.NOT_FOUND));
    assertThat(result.trimmed()).containsExactly(new SmgetResult.Trimmed(keys.get(2), Bkey.of(30)));
    assertThat(legacy.elements()).hasSize(4);
    assertThat(legacy.outcome()).isEqualTo(Outcome.TRIMMED);
  }

  @Test
  void aReadThatFindsNoRoomDeletesNothing() {
    cache.insert("tree", 1, KEY, spec(0, null));
    Captured full = new Captured();
    full.room = 0;

    assertThat(
            cache.store.btrees().get(KEY, BTreeQuery.all(BkeyRange.of(0, 9)), Removal.DROP, full))
        .isEqualTo(Outcome.REPLY_REFUSED);
    assertThat(cache.attributes("tree").collection().count()).isEqualTo(1);
  }

  private void checkPositions(TreeMap<Bkey, BTrees.Entry> model, Random random) {
    boolean descending = random.nextBoolean();
    List<Bkey> order = List.copyOf(descending ? model.descendingKeySet() : model.keySet());
    if (order.isEmpty()) {
      return;
    }
    int position = random.nextInt(order.size());
    Captured around = new Captured();
    Captured byPosition = new Captured();
    cache.store.btrees().getAround(KEY, order.get(position), descending, 2, around);
    cache
        .store
        .btrees()
        .getByPosition(KEY, descending, Math.max(0, position - 2), position + 2, byPosition);
    cache.store.btrees().position(KEY, order.get(position), descending, byPosition);
    assertThat(around.number).isEqualTo(position).isEqualTo(byPosition.number);
    assertThat(around.bkeys)
        .isEqualTo(order.subList(Math.max(0, position - 2), Math.min(order.size(), position + 3)))
        .isEqualTo(byPosition.bkeys);
  }

  private static Outcome upsert(
      TreeMap<Bkey, BTrees.Entry> model, BTrees.Entry entry, OverflowAction action) {
    if (model.put(entry.bkey(), entry) != null) {
      return Outcome.REPLACED;
    }
    if (model.size() <= 800) {
      return Outcome.STORED;
    }
    if (action == OverflowAction.ERROR) {
      model.remove(entry.bkey());
      return Outcome.OVERFLOWED;
    }
    Bkey victim =
        (action.trimsSmallest() ? model.pollFirstEntry() : model.pollLastEntry()).getKey();
    return victim.equals(entry.bkey()) ? Outcome.OUT_OF_RANGE : Outcome.STORED;
  }

  private static List<BTrees.Entry> matches(TreeMap<Bkey, BTrees.Entry> model, BTreeQuery query) {
    BkeyRange range = query.range();
    return (range.isDescending() ? model.descendingMap() : model)
        .subMap(range.from(), true, range.to(), true).values().stream()
            .filter(
                entry ->
                    query.filter() == null
                        || (!entry.eflag().isEmpty() && entry.eflag().at(0) % 2 != 0))
            .toList();
  }

  private static BTreeQuery query(Random random, int span, boolean hex) {
    BkeyRange range =
        new BkeyRange(bkey(random.nextInt(span), hex), bkey(random.nextInt(span), hex));
    return new BTreeQuery(
        range, random.nextBoolean() ? ODD : null, random.nextInt(3) * 4, 1 + random.nextInt(25));
  }

  private static BTrees.Entry entry(Random random, int span, boolean hex) {
    return new BTrees.Entry(
        bkey(random.nextInt(span), hex),
        TestEngine.bytes(random, random.nextInt(3)),
        element(random));
  }

  /** Hex bkeys come in groups of 16 that share their first eight bytes. */
  private static Bkey bkey(int number, boolean hex) {
    return hex
        ? Bkey.ofHex(ByteBuffer.allocate(9).putLong(number / 16).put((byte) (number % 16)).array())
        : Bkey.of(number);
  }
}
