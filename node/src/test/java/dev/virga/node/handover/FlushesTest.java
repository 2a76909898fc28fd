package dev.virga.node.handover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.membership.Ownership;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.KetamaHash;
import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Transfers.Progress;
import dev.virga.engine.api.Values;
import dev.virga.engine.store.Clock;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineConfig;
import dev.virga.node.handover.FlushOrders.Passed;
import dev.virga.protocol.command.ServerCommand;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A node that is assigned the arcs of two givers, a and b, but not those of c. */
class FlushesTest implements Clock {
  private static final Ring RING = new Ring(List.of("a:1", "b:1", "c:1"), false);
  private static final Arcs FROM_A = RING.arcsOf("a:1");
  private static final Arcs FROM_B = RING.arcsOf("b:1");
  private static final Arcs ASSIGNED = FROM_A.or(FROM_B);

  private volatile long nowMillis = -5000;
  private boolean expectsItems = true;
  private final Engine engine = Engine.start(EngineConfig.ofMegabytes(8), this);
  private final Store store = engine.openStore();
  private final Flushes flushes =
      new Flushes(
          engine,
          this,
          () -> new Ownership(RING, ASSIGNED, ASSIGNED, 0, 0, true, true),
          () -> expectsItems);

  @Override
  public long monotonicMillis() {
    return nowMillis;
  }

  @Override
  public long unixMillis() {
    return 1_700_000_000_000L + nowMillis;
  }

  @AfterEach
  void stop() {
    engine.close();
  }

  @Test
  void anyNumberOfFlushesTakeTheirOwnIncomingItemsAndNoOthers() {
    int flushed = 0;
    for (; !flushes.isFull(); flushed++) {
      assertThat(flushes.isCrowded()).isEqualTo(flushed >= Flushes.CROWDED_NOTES);
      flush("p" + flushed, flushed % 2);
    }
    pass(1);

    assertThat(flushed).isEqualTo(Flushes.MAX_NOTES);
    assertThat(IntStream.range(0, flushed).filter(i -> arrives("p" + i + ":k"))).isEmpty();
    assertThat(IntStream.range(0, 5000).filter(i -> !arrives("q" + i + ":k"))).isEmpty();

    expectsItems = false;
    flushes.forgetNotesUnlessExpecting();
    assertThat(flushes.isCrowded()).isFalse();
    assertThat(arrives("p1:k")).isTrue();
  }

  @Test
  void delayedFlushesThatFoundNothingTakeWhatArrivesEvenPastTheLimitOfPendingOnes() {
    int prefixes = 2 * Engine.MAX_DELAYED_FLUSHES;
    IntStream.range(0, prefixes)
        .forEach(i -> assertThat(flush("p" + i, 4)).isEqualTo(Outcome.NOT_FOUND));
    IntStream.range(0, prefixes).forEach(i -> arrives("p" + i + ":k"));
    set("p0:written-here");

    pass(3);
    assertThat(IntStream.range(0, prefixes)).allMatch(i -> has("p" + i + ":k"));
    pass(1);
    assertThat(IntStream.range(0, prefixes)).noneMatch(i -> has("p" + i + ":k"));
    assertThat(has("p0:written-here")).isFalse();
  }

  @Test
  void onlySoManyPrefixesMayBePendingButEachMayBeReplacedOrFlushedAtOnce() {
    IntStream.rangeClosed(0, Engine.MAX_DELAYED_FLUSHES).forEach(i -> set("p" + i + ":k"));
    IntStream.rangeClosed(1, Engine.MAX_DELAYED_FLUSHES).forEach(i -> flush("p" + i, 9));

    assertThat(List.of(flush("p0", 9), flush("p1", 5), flush(null, 9), flush("p0", 0)))
        .containsExactly(Outcome.OUT_OF_MEMORY, Outcome.OK, Outcome.OK, Outcome.OK);
  }

  @Test
  void aFlushFromOneGiverTakesOnlyTheKeysOfItsArcs() {
    flushes.inherit(List.of(new Passed(Slice.of("p"), 4000, 0)), FROM_A, Long.MIN_VALUE);
    List<String> keys = List.of(keyIn(FROM_A, "p"), keyIn(FROM_B, "p"), keyIn(FROM_A, "q"));
    keys.forEach(this::set);
    assertThat(flushes.pendingFor(FROM_B)).isEmpty();
    assertThat(flushes.ofWholeNode()).isEmpty();

    pass(4);

    assertThat(keys.stream().map(this::has)).containsExactly(false, true, true);
    assertThat(keys.stream().map(this::arrives)).containsExactly(false, true, true);
  }

  @Test
  void aFlushFromAllGiversCoversTheNodeAndRunsOnce() {
    flushes.inherit(List.of(new Passed(null, 4000, 0)), FROM_A, Long.MIN_VALUE);
    flushes.inherit(List.of(new Passed(null, 4020, 0)), FROM_B, Long.MIN_VALUE);
    String gainedByACrash = keyIn(RING.arcsOf("c:1"), "p");
    set(gainedByACrash);

    pass(4);
    set(keyIn(FROM_B, "p"));
    pass(4);

    assertThat(has(gainedByACrash)).isFalse();
    assertThat(has(keyIn(FROM_B, "p"))).isTrue();
    assertThat(flushes.ofWholeNode()).containsExactly(new Passed(null, -4000, 8000));
  }

  @Test
  void anOrderHereReplacesAnOlderInheritedOneWhicheverArrivesFirst() {
    flushes.inherit(List.of(new Passed(null, 4000, 0)), FROM_A, Long.MIN_VALUE);
    flush(null, 60);
    flushes.inherit(List.of(new Passed(null, 4000, 1)), FROM_B, Long.MIN_VALUE);

    assertThat(flushes.pendingFor(ASSIGNED)).containsExactly(new Passed(null, 60_000, 0));
    assertThat(flushes.deadlineOf(Slice.of("k"), FROM_A)).isEqualTo(Expiry.afterMillis(60_000));
  }

  @Test
  void aGiversOrderHoldsIfItIsNewerThanTheOneHere() {
    flush(null, 1000);
    pass(1);
    flushes.inherit(List.of(new Passed(null, 4000, 500)), FROM_A, Long.MIN_VALUE);
    set(keyIn(FROM_A, "p"));

    pass(4);

    assertThat(has(keyIn(FROM_A, "p"))).isFalse();
  }

  @Test
  void pastALimitInheritedOrdersTakeTheirPrefixFromTheWholeNode() {
    flushes.inherit(
        IntStream.range(0, 300).mapToObj(i -> new Passed(Slice.of("p" + i), 4000, 0)).toList(),
        FROM_A,
        Long.MIN_VALUE);

    assertThat(flushes.pendingFor(FROM_A)).hasSize(300);
    assertThat(flushes.ofWholeNode()).hasSize(300 - Flushes.MAX_NARROW_ORDERS);
  }

  @Test
  void aFlushThatAPeerHasRunCountsOnlyIfThisNodeWasServingByThen() {
    set("p:k");
    set("q:k");

    flushes.inherit(
        List.of(new Passed(Slice.of("p"), -50, 0), new Passed(Slice.of("q"), -150, 0)),
        ASSIGNED,
        nowMillis - 100);
    pass(0);

    assertThat(List.of(has("p:k"), has("q:k"))).containsExactly(false, true);
  }

  @Test
  void anAbsoluteTimeIsSetAgainstTheWallClock() {
    flushes.order(new ServerCommand.Flush(null, Expiry.atUnixMillis(unixMillis() + 7000), false));

    assertThat(flushes.pendingFor(FROM_A)).containsExactly(new Passed(null, 7000, 0));
  }

  @ParameterizedTest
  @CsvSource({"0, 3700", "60000, 4000", "-60000, 3500"})
  void aSlowReplyDoesNotPutTheDeadlineOffAndAWrongClockMovesItByARoundTripAtMost(
      long giverIsAheadMillis, long millisLeft) {
    Slice reply =
        FlushOrders.toReply(
            List.of(new Passed(null, 4000, 0), new Passed(Slice.EMPTY, 4000, 0)),
            unixMillis() - 300 + giverIsAheadMillis);

    assertThat(FlushOrders.fromReply(reply, nowMillis - 500, this))
        .containsExactly(new Passed(null, millisLeft, 0), new Passed(Slice.EMPTY, millisLeft, 0));
  }

  private Outcome flush(String prefix, int seconds) {
    return flushes.order(
        new ServerCommand.Flush(
            prefix == null ? null : Slice.of(prefix), Expiry.afterMillis(seconds * 1000L), false));
  }

  private boolean arrives(String key) {
    return flushes.admit(Slice.of(key), positionOf(key), atLatest -> set(key, atLatest))
        == Progress.COMPLETE;
  }

  private void set(String key) {
    set(key, Expiry.NEVER);
  }

  private Progress set(String key, Expiry expiry) {
    assertThat(store.values().store(Values.Mode.SET, Slice.of(key), 0, expiry, Slice.of("v"), 0))
        .isEqualTo(Outcome.STORED);
    return Progress.COMPLETE;
  }

  private boolean has(String key) {
    return store.items().attributes(Slice.of(key)) != null;
  }

  private void pass(int seconds) {
    long later = nowMillis + seconds * 1000L;
    nowMillis = later;
    flushes.runDue();
  }

  private static String keyIn(Arcs arcs, String prefix) {
    return Stream.iterate(0, i -> i + 1)
        .map(i -> prefix + ":" + i)
        .filter(key -> arcs.contains(positionOf(key)))
        .findFirst()
        .orElseThrow();
  }

  private static long positionOf(String key) {
    return new KetamaHash().of(Slice.of(key).array(), 0, key.length(), false);
  }
}
