package dev.virga.engine.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.NoRoom;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class TreeTest {
  private final ByteBuffer anchor = ByteBuffer.allocateDirect(TreeCursor.ANCHOR_BYTES);
  private Memory memory;
  private Allocator allocator;
  private Tree tree;

  @Property(tries = 30, seed = "1")
  void equalsATreeMapRanksIncluded(@ForAll long seed, @ForAll boolean hex) {
    Random random = new Random(seed);
    open(random.nextInt(4) == 0 ? 1 << 20 : 16 << 20);
    TreeMap<Bkey, Slice> model = new TreeMap<>();
    int largestValue = random.nextBoolean() ? 20 : 900;
    int pattern = random.nextInt(3);
    boolean uniform = random.nextInt(3) == 0;
    int shift = random.nextInt(3) * 24;
    for (int step = 0; step < 8000; step++) {
      int number = pattern == 0 ? random.nextInt(8000) : pattern == 1 ? step : 8000 - step;
      Bkey bkey = bkey(random.nextInt(10) == 0 ? random.nextInt(8000) : number, hex, shift);
      assertThat(tree.seek(SortKey.of(bkey))).isEqualTo(model.containsKey(bkey));
      if (step % 50 == 0) {
        assertThat(tree.rank()).isEqualTo(model.headMap(bkey).size());
      }
      if (random.nextInt(100) < (step < 6000 ? 90 : 30)) {
        boolean usual = uniform && random.nextInt(500) > 0;
        put(
            model,
            bkey,
            usual ? Slice.of(Integer.toString(10_000 + step)) : value(random, largestValue));
      } else {
        removeFrom(model, bkey, random.nextInt(50) == 0 ? random.nextInt(300) : 1);
      }
      if (step % 1000 == 0) {
        checkInvariants();
      }
    }
    checkInvariants();
    checkContent(List.copyOf(model.values()));
    int rank = 0;
    for (Bkey bkey : model.keySet()) {
      tree.seekRank(rank++);
      assertThat(tree.entry().bkey()).isEqualTo(bkey);
    }

    tree.remove(0, tree.size());

    checkInvariants();
    assertThat(tree.bytes()).isZero();
  }

  @Property(tries = 10, seed = "2")
  void equalsAListByPosition(@ForAll long seed) {
    Random random = new Random(seed);
    open(16 << 20);
    List<Slice> model = new ArrayList<>();
    for (int step = 0; step < 20_000; step++) {
      int[] places = {0, model.size(), random.nextInt(model.size() + 1)};
      int rank = places[random.nextInt(places.length)];
      if (random.nextInt(100) < (step < 12_000 ? 85 : 35)) {
        Slice value = value(random, 300);
        tree.seekRank(rank);
        tree.insert(Entry.unnamed(0, value), Keying.NUMBER);
        model.add(rank, value);
      } else {
        int count = Math.min(1 + random.nextInt(4), model.size() - rank);
        tree.remove(rank, count);
        model.subList(rank, rank + count).clear();
      }
    }
    checkInvariants();
    checkContent(model);
  }

  @Property(tries = 10, seed = "3")
  void equalsATreeMapOfNamesThatShareLongStarts(@ForAll long seed) {
    Random random = new Random(seed);
    open(16 << 20);
    TreeMap<Slice, Slice> model = new TreeMap<>();
    for (int step = 0; step < 6000; step++) {
      Slice name =
          Slice.of(
              "n".repeat(List.of(0, 29, 31, 200).get(random.nextInt(4))) + random.nextInt(1000));
      assertThat(tree.seek(SortKey.of(name))).isEqualTo(model.containsKey(name));
      if (step % 20 == 0) {
        assertThat(tree.rank()).isEqualTo(model.headMap(name).size());
      }
      Entry entry = new Entry(0, name, Slice.EMPTY, value(random, 450));
      if (model.put(name, entry.value()) == null) {
        tree.insert(entry, Keying.NAME);
      } else if (random.nextBoolean()) {
        tree.replace(entry);
      } else {
        tree.remove(tree.rank(), 1);
        model.remove(name);
      }
    }
    checkInvariants();
    checkContent(List.copyOf(model.values()));
  }

  @Example
  void aWideElementThatHasGoneCostsLaterLeavesNothing() {
    open(16 << 20);
    tree.insert(
        new Entry(-1, Slice.EMPTY, Slice.of(new byte[31]), Slice.of(new byte[500])), Keying.NUMBER);
    for (int i = 0; i < 10_000; i++) {
      long bkey = i * 7919L % 10_000;
      tree.seek(bkey);
      tree.insert(Entry.unnamed(bkey, Slice.of(new byte[16])), Keying.NUMBER);
      if (i == 0) {
        tree.remove(1, 1);
      }
    }

    checkInvariants();
    assertThat(tree.bytes() / 10_000.0).isLessThan(2 + 16 + 2);
  }

  @Example
  void aListOfEmptyValuesIsSplitLikeAnyOther() {
    open(1 << 20);
    for (int i = 0; i < 100_000; i++) {
      tree.seekRank(i / 2);
      tree.insert(Entry.unnamed(0, Slice.EMPTY), Keying.NUMBER);
    }
    tree.seekRank(7);
    tree.insert(Entry.unnamed(0, Slice.of("x")), Keying.NUMBER);
    tree.remove(100, 99_000);

    checkInvariants();
    tree.seekRank(7);
    assertThat(tree.entry().value().toSlice()).isEqualTo(Slice.of("x"));
  }

  @Example
  void anElementCostsAFewBytesOverItsPayload() {
    open(16 << 20);
    for (int i = 0; i < 10_000; i++) {
      long bkey = i * 7919L % 10_000;
      tree.seek(bkey);
      tree.insert(Entry.unnamed(bkey, Slice.of(new byte[16])), Keying.NUMBER);
    }
    assertThat(tree.bytes() / 10_000.0).isLessThan(2 + 16 + 2);

    for (int rank = 9_990; rank >= 0; rank -= 10) {
      tree.remove(rank, 9);
    }

    assertThat(tree.bytes() / 1000.0).as("after removing most").isLessThan(2 * (2 + 16 + 2));
  }

  @Example
  void theGraveyardFreesATreeInSteps() {
    open(16 << 20);
    for (int i = 0; i < 5000; i++) {
      tree.seek(i);
      tree.insert(Entry.unnamed(i, Slice.of(new byte[i % 7 * 100])), Keying.NUMBER);
    }
    Graveyard graveyard = new Graveyard(memory);
    graveyard.bury(tree.root());

    int steps = 0;
    for (; !graveyard.isEmpty(); steps++) {
      graveyard.free(100);
    }

    assertThat(steps).isGreaterThan(5);
    assertThat(blocksInUse()).isEmpty();
  }

  private void open(int memoryBytes) {
    memory = new Memory(memoryBytes, 1);
    allocator = new Allocator(memory, 0);
    tree = new Tree(allocator);
    TreeCursor.formatAnchor(anchor, 0);
    tree.open(anchor, 0);
  }

  /** The smaller memory runs out, and then the tree must stay as it was. */
  private void put(TreeMap<Bkey, Slice> model, Bkey bkey, Slice value) {
    Entry entry = new Entry(bkey.head(), bkey.hex(), Slice.of(new byte[value.length() % 3]), value);
    try {
      if (model.containsKey(bkey)) {
        tree.replace(entry);
      } else {
        tree.insert(entry, bkey.isHex() ? Keying.BYTES : Keying.NUMBER);
      }
      model.put(bkey, value);
    } catch (NoRoom e) {
      allocator.releaseChain();
    }
  }

  private void removeFrom(TreeMap<Bkey, Slice> model, Bkey bkey, int most) {
    int rank = tree.rank();
    int count = Math.min(most, tree.size() - rank);
    tree.remove(rank, count);
    for (int i = 0; i < count; i++) {
      model.remove(model.ceilingKey(bkey));
    }
  }

  /** Hex bkeys come in long runs that share their first eight bytes, and in every length. */
  private static Bkey bkey(int number, boolean hex, int shift) {
    if (!hex) {
      return Bkey.of(
          shift == 0
              ? number * (Long.MAX_VALUE / 4001)
              : (long) number * number * number << (shift - 24));
    }
    byte[] bytes = new byte[12];
    bytes[0] = (byte) (number / 1000 * 31);
    bytes[9] = (byte) (number % 1000 / 10);
    bytes[10] = (byte) (number % 10 * 25);
    return Bkey.ofHex(Arrays.copyOf(bytes, number % 100 == 0 ? 1 + number / 100 % 31 : 11));
  }

  private static Slice value(Random random, int largest) {
    byte[] bytes = new byte[random.nextInt(largest)];
    random.nextBytes(bytes);
    return Slice.of(bytes);
  }

  private void checkContent(List<Slice> expected) {
    List<Slice> forwards = new ArrayList<>();
    for (tree.seekRank(0); !tree.atEnd(); tree.next()) {
      forwards.add(tree.entry().value().toSlice());
    }
    List<Slice> backwards = new ArrayList<>();
    while (!tree.isEmpty() && tree.previous()) {
      backwards.add(tree.entry().value().toSlice());
    }
    Collections.reverse(backwards);
    assertThat(forwards).isEqualTo(expected).isEqualTo(backwards);
  }

  private void checkInvariants() {
    Set<Integer> reachable = new HashSet<>();
    TreeInvariants.check(memory, anchor, 0, reachable::add);
    assertThat(reachable).isEqualTo(blocksInUse());
  }

  private Set<Integer> blocksInUse() {
    Set<Integer> blocks = new HashSet<>();
    memory.forEachBlock(blocks::add);
    return blocks;
  }
}
