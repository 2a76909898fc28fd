package dev.virga.node.handover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.membership.Offer;
import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.api.Values;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineConfig;
import dev.virga.protocol.io.Output;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A giver that has offered the arcs of node b, and is asked in the messages of the wire. */
class HandOverSenderTest {
  private static final Ring RING = new Ring(List.of("a:1", "b:1"), false);

  @AutoClose private final Engine engine = Engine.start(EngineConfig.ofMegabytes(16));
  private final Store store = engine.openStore();
  private final HandOverProgress progress = new HandOverProgress();
  private final HandOverSender sender =
      new HandOverSender(
          new Offer("offer-1", "a:1", "b:1", RING.arcsOf("b:1"), false),
          engine,
          100,
          progress,
          key -> Expiry.afterMillis(0));
  private final List<Slice> kept = keysOf("a:1");
  private final List<Slice> offered = keysOf("b:1");

  @BeforeEach
  void fill() {
    Stream.concat(kept.stream(), offered.stream()).forEach(key -> set(key, 100));
  }

  @Test
  void theStreamGivesEachOfferedItemOnceInSmallBatchesAndEndsWithAnEmptyOne() {
    List<Slice> given = new ArrayList<>();
    Pull.Batch batch = pull(Pull.Request.ofStream(1000));
    for (int i = 0; batch.state() == Pull.State.MORE && i < 1000; i++) {
      assertThat(keysIn(batch)).hasSizeLessThan(10);
      given.addAll(keysIn(batch));
      assertThat(batch.itemsLeft()).isEqualTo(Math.max(1, offered.size() - given.size()));
      batch = pull(Pull.Request.ofStream(1000));
    }

    assertThat(batch.state()).isEqualTo(Pull.State.DONE);
    assertThat(batch.keysAndParts()).isEmpty();
    assertThat(given).containsExactlyInAnyOrderElementsOf(offered);
    assertThat(progress.items.sum()).isEqualTo(offered.size());
    assertThat(engine.stats().items()).isEqualTo(kept.size());
  }

  @Test
  void wantedKeysComeBeforeGuessesAndAKeyThatWasNotOfferedNever() {
    var request =
        new Pull.Request(
            0, List.of(kept.get(0), offered.get(7)), List.of(offered.get(3), kept.get(1)));

    Pull.Batch batch = pull(request);

    assertThat(keysIn(batch)).containsExactly(offered.get(7), offered.get(3));
    assertThat(batch.guessesMet()).isEqualTo(2);
    assertThat(keysIn(pull(request))).as("asked for again").isEmpty();
  }

  @Test
  void guessesWaitWhenTheWantedItemFillsTheBatch() {
    set(offered.get(0), 300_000);

    Pull.Batch batch = pull(new Pull.Request(0, offered.subList(0, 1), offered.subList(1, 5)));

    assertThat(keysIn(batch)).containsExactly(offered.get(0));
    assertThat(batch.guessesMet()).isZero();
  }

  @Test
  void aLargeTreeComesInPartsAndIsUrgentUntilItsLast() {
    sender.noteThatReceiverKnowsFlushes();
    Slice tree = offered.get(0);
    store.items().delete(tree);
    for (int bkey = 0; bkey < 30; bkey++) {
      var entry = new BTrees.Entry(Bkey.of(bkey), Slice.EMPTY, Slice.of(new byte[10_000]));
      store.btrees().insert(tree, entry, false, CollectionSpec.DEFAULT, null);
    }

    Pull.Batch first = pull(new Pull.Request(0, List.of(tree), List.of()));
    Pull.Batch last = pull(Pull.Request.ofStream(0));

    assertThat(List.of(first.state(), last.state()))
        .containsExactly(Pull.State.URGENT, Pull.State.MORE);
    assertThat(List.of(put(first), put(last)))
        .containsExactly(Transfers.Progress.NEEDS_MORE, Transfers.Progress.COMPLETE);
    assertThat(store.items().attributes(tree).collection().count()).isEqualTo(30);
    assertThat(progress.items.sum()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anItemTakesAPendingFlushAlongOnlyToAReceiverThatHasNotAskedForThem(boolean hasAsked) {
    if (hasAsked) {
      sender.noteThatReceiverKnowsFlushes();
    }

    put(pull(new Pull.Request(0, offered.subList(0, 1), List.of())));

    assertThat(store.items().attributes(offered.get(0)) != null)
        .as("it lives on")
        .isEqualTo(hasAsked);
  }

  private Pull.Batch pull(Pull.Request request) {
    Output reply = new Output();
    sender.pull(Pull.Request.decode(request.encode()), reply);
    String text = reply.written().toString();
    return Pull.Batch.decode(
        Slice.of(text.substring(text.indexOf('\n') + 1, text.lastIndexOf("\r\nEND"))));
  }

  private Transfers.Progress put(Pull.Batch batch) {
    return store
        .transfers()
        .put(batch.keysAndParts().get(0), batch.keysAndParts().get(1), Expiry.NEVER);
  }

  private void set(Slice key, int bytes) {
    store.values().store(Values.Mode.SET, key, 0, Expiry.NEVER, Slice.of(new byte[bytes]), 0);
  }

  private static List<Slice> keysIn(Pull.Batch batch) {
    List<Slice> runs = batch.keysAndParts();
    return IntStream.range(0, runs.size() / 2).mapToObj(i -> runs.get(2 * i)).toList();
  }

  private static List<Slice> keysOf(String node) {
    return Stream.iterate(0, i -> i + 1)
        .map(i -> Slice.of("k" + i))
        .filter(key -> RING.ownerOf(key.toArray()).equals(node))
        .limit(100)
        .toList();
  }
}
