package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.MB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.AttributeChange;
import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Contents;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import dev.virga.engine.item.Journal;
import dev.virga.engine.transfer.Copies;
import dev.virga.engine.transfer.CopyReader;
import dev.virga.engine.transfer.CopyWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One engine's changes make another's copies equal to its items. */
class CopiesTest {
  @RegisterExtension final TestEngine owner = new TestEngine();
  @RegisterExtension final TestEngine backup = new TestEngine();

  private final List<Slice> stream = new ArrayList<>();
  private long streamedBytes;

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void copiesThatAreFilledAmidWritesEndUpEqual(long seed) {
    Random random = new Random(seed);
    IntStream.range(0, 12_000).forEach(unused -> write(random));
    follow();
    try (CopyReader reader = owner.engine.copies().openReader()) {
      int parts = 0;
      List<Slice> keys = keysOf(owner);
      for (Slice key : keys) {
        for (boolean more = true; more; parts++) {
          more = reader.read(key, part -> send(key, part));
          IntStream.range(0, 100).forEach(unused -> write(random));
        }
      }
      assertThat(parts).isGreaterThan(keys.size());
    }
    IntStream.range(0, 5000).forEach(unused -> write(random));
    deliver();
    assertThat(keysOf(backup)).isEmpty();
    assertThat(backup.engine.stats().items()).isZero();

    takeOver();
    assertThat(keysOf(backup)).containsExactlyInAnyOrderElementsOf(keysOf(owner));
    assertThat(backup.engine.stats().items()).isEqualTo(keysOf(owner).size());
    keysOf(owner)
        .forEach(
            key -> assertThat(describe(backup, key)).as("%s", key).isEqualTo(describe(owner, key)));
  }

  @Test
  void oneElementMoreCostsThatElement() {
    CollectionSpec large = TestEngine.spec(50_000, null);
    IntStream.range(0, 50_000).forEach(bkey -> owner.insert("tree", bkey, Slice.of("v"), large));
    follow();
    owner.insert("tree", 50_000, Slice.of("v"), null);
    assertThat(streamedBytes).isBetween(1L, 200L);

    deliver();
    takeOver();
    assertThat(backup.attributes("tree")).as("a tree that the backup lacked").isNull();
  }

  @Test
  void whatTheOwnerEvictsOrExpiresIsGoneFromTheBackup() {
    owner.restart(new EngineConfig(2 * MB, 0, true, (int) MB));
    follow();
    owner.set("brief", Slice.of("v"), Expiry.afterMillis(1000));
    owner.advance(1000);
    assertThat(owner.get("brief")).isNull();
    IntStream.range(0, 5000).forEach(i -> owner.set("k" + i, "v".repeat(1000)));
    deliver();
    takeOver();
    assertThat(owner.engine.stats().evictions()).isPositive();
    assertThat(Set.copyOf(keysOf(backup))).isEqualTo(Set.copyOf(keysOf(owner)));
  }

  @Test
  void theHotKeysOfAFullOwnerOutlastTheColdOnAFullBackup() {
    owner.restart(new EngineConfig(4 * MB, 0, true, (int) MB));
    backup.restart(new EngineConfig(3 * MB, 0, true, (int) MB));
    follow();
    IntStream.range(0, 300).forEach(i -> owner.set("hot" + i, "v".repeat(1000)));
    for (int i = 0; i < 40_000; i++) {
      owner.get("hot" + i % 300);
      owner.set("cold" + i, "v".repeat(1000));
      if (i % 100 == 0) {
        deliver();
      }
    }
    takeOver();
    assertThat(backup.engine.copies().evictions()).isPositive();
    assertThat(IntStream.range(0, 300).filter(i -> backup.get("hot" + i) != null).count())
        .isGreaterThan(285);
  }

  @Test
  void thousandsOfPrefixFlushesTakeTheirOwnCopiesAndSpareLaterOnes() {
    follow();
    for (int i = 0; i < 5000; i++) {
      owner.set("p" + i + ":flushed", "v");
      owner.set("p" + i + ":elsewhere", "v");
      deliver();
      backup.engine.copies().flush(Slice.of("p" + i), key -> !key.toString().endsWith("elsewhere"));
      owner.set("p" + i + ":later", "v");
    }
    deliver();
    takeOver();
    assertThat(keysOf(backup)).hasSize(10_000).noneMatch(key -> key.toString().endsWith("flushed"));
  }

  @Test
  void aFlushOfTheBackupsOwnItemsSparesCopiesAlsoOnceTheyAreInherited() {
    follow();
    owner.set("p:kept", "v");
    owner.set("p:dropped", "v");
    deliver();
    backup.engine.copies().drop(Slice.of("p:dropped")::equals);
    backup.engine.flushNow();
    backup.engine.schedulePrefixFlush(Slice.of("p"), Expiry.NOW);
    assertThat(backup.get("p:kept")).isNull();
    takeOver();
    assertThat(keysOf(backup)).containsExactly(Slice.of("p:kept"));
  }

  private void follow() {
    owner
        .engine
        .copies()
        .tell(
            new Journal() {
              @Override
              public void record(Slice key, Slice change) {
                send(key, change);
              }

              @Override
              public void beginGroup() {}

              @Override
              public void endGroup() {}

              @Override
              public void miss(Throwable cause) {
                throw new AssertionError(cause);
              }
            });
  }

  private void send(Slice key, Slice change) {
    stream.add(key.copy());
    stream.add(change.copy());
    streamedBytes += change.length();
  }

  private void deliver() {
    CopyWriter writer = backup.engine.copies().openWriter();
    for (int i = 0; i < stream.size(); i += 2) {
      assertThat(writer.apply(stream.get(i), stream.get(i + 1))).isTrue();
    }
    stream.clear();
  }

  private void takeOver() {
    Copies copies = backup.engine.copies();
    copies.inherit(key -> true);
    copies.adoptInherited();
    copies.inherit(null);
  }

  private void write(Random random) {
    Store store = owner.store;
    int kind = random.nextInt(5);
    Slice key = Slice.of("p" + random.nextInt(2) + ":" + kind);
    Slice name = Slice.of("n".repeat(random.nextInt(50) == 0 ? 260 : 1) + random.nextInt(2000));
    Slice value = TestEngine.element(random);
    boolean removes = random.nextInt(5) == 0;
    if (random.nextInt(3000) == 0) {
      store.items().rename(key, Slice.of("p" + random.nextInt(3) + ":" + kind), true);
    } else if (random.nextInt(300) == 0) {
      Bkey range = Bkey.of(random.nextInt(2) * 1900L);
      store
          .items()
          .setAttributes(
              key,
              new AttributeChange(
                  Expiry.afterMillis(1 + random.nextInt(99_999)), null, null, true, range));
    } else if (kind == 0) {
      store
          .values()
          .store(
              removes ? Values.Mode.SET : Values.Mode.APPEND,
              key,
              random.nextInt(3),
              Expiry.NEVER,
              value,
              0);
    } else if (kind == 1 && removes) {
      int first = random.nextInt(900);
      store.lists().delete(key, first, first + random.nextInt(3), Removal.DROP);
    } else if (kind == 1) {
      store
          .lists()
          .insert(
              key,
              List.of(0, -1, random.nextInt(500)).get(random.nextInt(3)),
              value,
              TestEngine.spec(900, null));
    } else if (kind == 2) {
      store.edit(
          key,
          ItemType.SET,
          Contents.Use.CREATE,
          set ->
              removes
                  ? set.showSample(2, true, new Captured())
                  : set.add(Payload.concat(name, Slice.of("m".repeat(200)))));
    } else if (kind == 3) {
      store.edit(
          key,
          ItemType.MAP,
          Contents.Use.CREATE,
          map -> removes && map.remove(name) ? Outcome.OK : map.put(name, value, old -> {}));
    } else {
      BTrees.Entry entry =
          new BTrees.Entry(
              Bkey.of(random.nextInt(2000)), TestEngine.bytes(random, random.nextInt(3)), value);
      store.btrees().insert(key, entry, true, TestEngine.spec(600, null), null);
    }
  }

  private static List<Slice> keysOf(TestEngine side) {
    return side.engine.scanKeys(0, Integer.MAX_VALUE).entries().stream().map(KeyInfo::key).toList();
  }

  private static List<Object> describe(TestEngine side, Slice key) {
    Store store = side.store;
    Attributes item = store.items().attributes(key);
    Captured content = new Captured();
    store.values().get(key, content);
    if (item.collection() != null) {
      store.edit(
          key,
          item.type(),
          Contents.Use.READ,
          all -> all.show(0, all.size(), false, false, content));
    }
    if (item.type() == ItemType.SET) {
      Collections.sort(content.values);
    }
    return Arrays.asList(
        item.type(),
        item.flags(),
        item.expiry(),
        item.collection(),
        item.btree(),
        content.bkeys,
        content.fields,
        content.values.hashCode());
  }
}
