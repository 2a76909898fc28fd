package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.element;
import static dev.virga.engine.store.TestEngine.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Lists;
import dev.virga.engine.api.Maps;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Sets;
import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs seeded random operations on a list, a set and a map, beside their JDK counterparts. */
class CollectionModelTest {
  private static final Slice KEY = Slice.of("c");
  private static final int STEPS = 6000;

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @CsvSource({"1,5,HEAD_TRIM", "2,5,TAIL_TRIM", "3,700,HEAD_TRIM", "4,700,ERROR"})
  void aListEqualsAnArrayList(long seed, int maxCount, OverflowAction action) {
    Random random = new Random(seed);
    Lists lists = cache.store.lists();
    cache.store.items().create(KEY, ItemType.LIST, spec(maxCount, action));
    List<String> model = new ArrayList<>();
    for (int step = 0; step < STEPS; step++) {
      int index = random.nextInt(2 * model.size() + 5) - model.size() - 2;
      if (random.nextInt(10) < 7) {
        Slice value = element(random);
        assertThat(lists.insert(KEY, index, value, null))
            .isEqualTo(insert(model, index, value.toString(), maxCount, action));
        continue;
      }
      int to = index + random.nextInt(5) - 2;
      List<Integer> positions = positions(model.size(), index, to);
      Removal removal = random.nextInt(8) == 0 ? Removal.DELETE : Removal.KEEP;
      Captured results = new Captured();
      lists.get(KEY, index, to, removal, results);
      assertThat(results.values).isEqualTo(positions.stream().map(model::get).toList());
      if (removal == Removal.DELETE) {
        positions.stream()
            .sorted(Comparator.reverseOrder())
            .forEach(position -> model.remove((int) position));
      }
    }
    Captured all = new Captured();
    lists.get(KEY, 0, -1, Removal.KEEP, all);
    assertThat(all.values).isEqualTo(model);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2})
  void aSetEqualsAHashSet(long seed) {
    Random random = new Random(seed);
    Sets sets = cache.store.sets();
    cache.store.items().create(KEY, ItemType.SET, spec(0, null));
    List<Slice> members = Stream.generate(() -> element(random)).limit(1500).toList();
    Set<String> model = new HashSet<>();
    for (int step = 0; step < STEPS; step++) {
      Slice member = members.get(random.nextInt(members.size()));
      assertThat(sets.contains(KEY, member))
          .isEqualTo(model.contains(member.toString()) ? Outcome.EXIST : Outcome.NOT_EXIST);
      int choice = random.nextInt(20);
      if (choice < 15) {
        assertThat(sets.insert(KEY, member, null))
            .isEqualTo(model.add(member.toString()) ? Outcome.STORED : Outcome.ELEMENT_EXISTS);
      } else if (choice < 19) {
        assertThat(sets.delete(KEY, member, Removal.DELETE))
            .isEqualTo(
                model.remove(member.toString()) ? Outcome.DELETED : Outcome.NOT_FOUND_ELEMENT);
      } else {
        Captured taken = new Captured();
        sets.get(KEY, 3, Removal.DELETE, taken);
        assertThat(taken.values).hasSize(Math.min(3, model.size())).allMatch(model::remove);
      }
    }
    Captured all = new Captured();
    assertThat(sets.get(KEY, 0, Removal.DROP, all)).isEqualTo(Outcome.DELETED_DROPPED);
    assertThat(all.values).containsExactlyInAnyOrderElementsOf(model);
  }

  @Test
  void aPartialReadOfASetFavoursNoMember() {
    for (int i = 0; i < 20; i++) {
      cache.store.sets().insert(KEY, Slice.of("m" + i), spec(0, null));
    }
    Map<String, Integer> draws = new HashMap<>();
    for (int i = 0; i < 8000; i++) {
      Captured results = new Captured();
      cache.store.sets().get(KEY, 5, Removal.KEEP, results);
      results.values.forEach(member -> draws.merge(member, 1, Integer::sum));
    }

    // 2000 each is expected, and these bounds are ten standard deviations away.
    assertThat(draws.values())
        .hasSize(20)
        .allSatisfy(count -> assertThat(count).isBetween(1600, 2400));
  }

  @ParameterizedTest
  @CsvSource({
    "1,f",
    "2,a_long_shared_start_",
    "3,\u00ff\u00ff\u00ff\u00ff\u00ff\u00ff\u00ff\u00ff"
  })
  void aMapEqualsAHashMap(long seed, String stem) {
    Random random = new Random(seed);
    Maps maps = cache.store.maps();
    cache.store.items().create(KEY, ItemType.MAP, spec(0, null));
    Map<String, String> model = new HashMap<>();
    for (int step = 0; step < STEPS; step++) {
      String name = stem + random.nextInt(600) + "\0".repeat(random.nextInt(3));
      Slice field = Slice.of(name);
      Slice value = element(random);
      String old = model.get(name);
      switch (random.nextInt(5)) {
        case 0 ->
            assertThat(maps.insert(KEY, field, value, false, null))
                .isEqualTo(
                    model.putIfAbsent(name, value.toString()) == null
                        ? Outcome.STORED
                        : Outcome.ELEMENT_EXISTS);
        case 1 ->
            assertThat(maps.insert(KEY, field, value, true, null))
                .isEqualTo(
                    model.put(name, value.toString()) == null ? Outcome.STORED : Outcome.REPLACED);
        case 2 ->
            assertThat(maps.update(KEY, field, value))
                .isEqualTo(
                    model.replace(name, value.toString()) == null
                        ? Outcome.NOT_FOUND_ELEMENT
                        : Outcome.UPDATED);
        case 3 ->
            assertThat(maps.delete(KEY, List.of(field, field), Removal.DELETE))
                .isEqualTo(
                    model.remove(name) == null ? Outcome.NOT_FOUND_ELEMENT : Outcome.DELETED);
        default -> {
          Captured results = new Captured();
          maps.get(KEY, List.of(field, Slice.of("absent"), field), Removal.KEEP, results);
          assertThat(results.values).isEqualTo(old == null ? List.of() : List.of(old, old));
        }
      }
    }
    Captured all = new Captured();
    maps.get(KEY, List.of(), Removal.KEEP, all);
    assertThat(all.fields).containsExactlyInAnyOrderElementsOf(model.keySet());
    assertThat(all.values).isEqualTo(all.fields.stream().map(model::get).toList());
  }

  private static Outcome insert(
      List<String> model, int index, String value, int maxCount, OverflowAction action) {
    int size = model.size();
    if (index >= 0 ? index > Math.min(size, maxCount - 1) : -index > Math.min(size + 1, maxCount)) {
      return Outcome.OUT_OF_RANGE;
    }
    if (size == maxCount && action == OverflowAction.ERROR) {
      return Outcome.OVERFLOWED;
    }
    model.add(index >= 0 ? index : size + index + 1, value);
    if (size == maxCount) {
      boolean tail = index == 0 || (index != -1 && action == OverflowAction.TAIL_TRIM);
      model.remove(tail ? size : 0);
    }
    return Outcome.STORED;
  }

  private static List<Integer> positions(int size, int from, int to) {
    int start = from < 0 ? from + size : from;
    int end = to < 0 ? to + size : to;
    int step = start <= end ? 1 : -1;
    return IntStream.iterate(start, i -> i != end + step, i -> i + step)
        .filter(i -> i >= 0 && i < size)
        .boxed()
        .toList();
  }
}
