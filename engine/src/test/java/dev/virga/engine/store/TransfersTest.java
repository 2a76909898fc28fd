package dev.virga.engine.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.AttributeChange;
import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.api.Values;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TransfersTest {
  private static final Slice KEY = Slice.of("p:k");

  @RegisterExtension final TestEngine giver = new TestEngine();
  @RegisterExtension final TestEngine taker = new TestEngine();

  @Test
  void anyItemArrivesAsItWasAndLeavesTheGiver() {
    Random random = new Random(1);
    for (int round = 0; round < 200; round++) {
      fill(ItemType.values()[round % ItemType.values().length], random);
      Attributes attributes = giver.attributes("p:k");
      List<String> contents = contents(giver);

      assertThat(move(1 + random.nextInt(5000))).isEqualTo(Transfers.Progress.COMPLETE);

      assertThat(taker.attributes("p:k"))
          .usingRecursiveComparison()
          .ignoringFields("bytes")
          .isEqualTo(attributes);
      assertThat(contents(taker)).isEqualTo(contents);
      assertThat(giver.attributes("p:k")).isNull();
      taker.store.items().delete(KEY);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anEmptyTreeKeepsItsRangeAndSoItsKindOfBkey(boolean hex) {
    Bkey number = Bkey.of(9);
    Bkey bytes = Bkey.ofHex(new byte[] {9});
    giver.store.items().create(KEY, ItemType.BTREE, CollectionSpec.DEFAULT);
    giver
        .store
        .items()
        .setAttributes(KEY, new AttributeChange(null, null, null, false, hex ? bytes : number));

    move(100);

    assertThat(taker.attributes("p:k").btree().maxBkeyRange()).isEqualTo(hex ? bytes : number);
    var ofOtherKind = new BTrees.Entry(hex ? number : bytes, Slice.EMPTY, KEY);
    assertThat(taker.store.btrees().insert(KEY, ofOtherKind, false, null, null))
        .isEqualTo(Outcome.BKEY_MISMATCH);
  }

  @Test
  void aSetsMembersAreFoundInAStoreThatHashesThemOtherwise() {
    taker.engine = new Engine(EngineConfig.ofMegabytes(1), taker, new Random(7));
    taker.store = taker.engine.openStore();
    List<Slice> members = IntStream.range(0, 300).mapToObj(i -> Slice.of("m" + i)).toList();
    members.forEach(member -> giver.store.sets().insert(KEY, member, CollectionSpec.DEFAULT));

    move(1000);

    assertThat(members)
        .map(member -> taker.store.sets().contains(KEY, member))
        .containsOnly(Outcome.EXIST);
  }

  @Test
  void aPartEndsWithTheElementThatPassesItsSizeAndLeavesNoLockHeld() {
    for (int bkey = 0; bkey < 10; bkey++) {
      giver.insert("p:k", bkey, Slice.of(new byte[1000]), CollectionSpec.DEFAULT);
    }
    Transfers transfers = giver.store.transfers();

    assertThat(transfers.take(KEY, 0, 2500).nextRank()).isEqualTo(3);
    assertThat(transfers.take(KEY, 3, 0).nextRank()).isEqualTo(4);

    assertThat(CompletableFuture.supplyAsync(() -> giver.engine.openStore().items().delete(KEY)))
        .succeedsWithin(Duration.ofMinutes(1))
        .isEqualTo(Outcome.DELETED);
  }

  @Test
  void aStickyCollectionNeedsStickyRoomAtItsNewOwner() {
    taker.restart(new EngineConfig(TestEngine.MB, 0, true, 20 << 10));
    giver
        .store
        .items()
        .create(KEY, ItemType.SET, new CollectionSpec(0, Expiry.STICKY, 0, null, true));

    assertThat(move(100)).isEqualTo(Transfers.Progress.DROPPED);
    assertThat(taker.attributes("p:k")).isNull();
  }

  @Test
  void aMovedValueNeverGetsAnEarlierCasAgain() {
    giver.advance(3_600_000);
    giver.set("p:k", "v");
    long before = casIn(giver);

    move(100);

    assertThat(casIn(taker)).isGreaterThan(before);
  }

  @Test
  void aHiddenItemCanOnlyBeTaken() {
    giver.set("p:k", "v");
    giver.engine.hide(KEY::equals);

    assertThat(giver.get("p:k")).isNull();
    assertThat(move(100)).isEqualTo(Transfers.Progress.COMPLETE);
    assertThat(taker.get("p:k")).isEqualTo("v");
  }

  @Test
  void aCollectionThatDoesNotFitLeavesNothingBehind() {
    taker.restart(new EngineConfig(TestEngine.MB, 0, true, 20 << 10));
    for (int bkey = 0; bkey < 3000; bkey++) {
      giver.insert("p:k", bkey, Slice.of(new byte[1000]), CollectionSpec.DEFAULT);
    }

    assertThat(move(50_000)).isEqualTo(Transfers.Progress.DROPPED);
    assertThat(taker.attributes("p:k")).isNull();
  }

  @Test
  void aFlushBetweenTwoPartsDropsTheWholeCollection() {
    for (int bkey = 0; bkey < 100; bkey++) {
      giver.insert("p:k", bkey, Slice.of("v"), CollectionSpec.DEFAULT);
    }
    Transfers.Part first = giver.store.transfers().take(KEY, 0, 100);
    taker.store.transfers().put(KEY, first.bytes(), Expiry.NEVER);
    taker.engine.flushNow();

    Transfers.Part rest = giver.store.transfers().take(KEY, first.nextRank(), 1 << 20);

    assertThat(taker.store.transfers().put(KEY, rest.bytes(), Expiry.NEVER))
        .isEqualTo(Transfers.Progress.DROPPED);
    assertThat(taker.attributes("p:k")).isNull();
  }

  private Transfers.Progress move(int partBytes) {
    Transfers.Progress progress = null;
    for (int rank = 0; rank >= 0; ) {
      Transfers.Part part = giver.store.transfers().take(KEY, rank, partBytes);
      progress = taker.store.transfers().put(KEY, part.bytes(), Expiry.NEVER);
      rank = part.nextRank();
    }
    return progress;
  }

  private void fill(ItemType type, Random random) {
    Expiry expiry =
        List.of(Expiry.NEVER, Expiry.STICKY, Expiry.afterMillis(1 + random.nextInt(100_000)))
            .get(random.nextInt(3));
    CollectionSpec spec =
        new CollectionSpec(random.nextInt(), expiry, 1 + random.nextInt(300), null, true);
    boolean hex = random.nextBoolean();
    Store store = giver.store;
    for (int i = random.nextInt(300); i >= 0; i--) {
      Slice value = TestEngine.element(random);
      Slice name = TestEngine.bytes(random, 1 + random.nextInt(31));
      switch (type) {
        case VALUE -> store.values().store(Values.Mode.SET, KEY, spec.flags(), expiry, value, 0);
        case LIST -> store.lists().insert(KEY, -1, value, spec);
        case SET -> store.sets().insert(KEY, value, spec);
        case MAP -> store.maps().insert(KEY, name, value, true, spec);
        case BTREE ->
            store
                .btrees()
                .insert(
                    KEY,
                    new BTrees.Entry(
                        hex ? Bkey.ofHex(name.toArray()) : Bkey.of(random.nextLong()),
                        TestEngine.bytes(random, random.nextInt(4)),
                        value),
                    true,
                    spec,
                    null);
      }
    }
  }

  private static List<String> contents(TestEngine cache) {
    Captured all = new Captured();
    Store store = cache.store;
    ItemType type = cache.attributes("p:k").type();
    switch (type) {
      case VALUE -> store.values().get(KEY, all);
      case LIST -> store.lists().get(KEY, 0, -1, Removal.KEEP, all);
      case SET -> store.sets().get(KEY, 0, Removal.KEEP, all);
      case MAP -> store.maps().get(KEY, List.of(), Removal.KEEP, all);
      case BTREE -> store.btrees().getByPosition(KEY, false, 0, 1000, all);
    }
    Stream<String> elements =
        IntStream.range(0, all.values.size())
            .mapToObj(
                i ->
                    (type == ItemType.MAP
                            ? all.fields.get(i)
                            : type == ItemType.BTREE ? all.bkeys.get(i) : "")
                        + all.values.get(i));
    return (type == ItemType.SET || type == ItemType.MAP ? elements.sorted() : elements).toList();
  }

  private static long casIn(TestEngine cache) {
    Captured read = new Captured();
    cache.store.values().get(KEY, read);
    return read.cas;
  }
}
