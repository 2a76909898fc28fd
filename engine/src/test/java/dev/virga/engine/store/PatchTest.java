package dev.virga.engine.store;

import static dev.virga.engine.store.TestEngine.MB;
import static dev.virga.engine.store.TestEngine.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BorrowedValue;
import dev.virga.engine.api.Delta;
import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Values;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Small changes to large values, which copy little of them. */
class PatchTest {
  private static final Slice KEY = Slice.of("p:k");

  @RegisterExtension final TestEngine cache = new TestEngine();

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void equalsAStringBuilderAndLeavesLoansAsTheyWere(long seed) {
    Random random = new Random(seed);
    StringBuilder model = new StringBuilder("v");
    cache.set("p:k", "v");
    long lastCas = 0;
    for (int step = 0; step < 300; step++) {
      Slice bytes = bytes(random, random.nextInt(random.nextInt(20) == 0 ? 40_000 : 300));
      int offset =
          random.nextBoolean()
              ? random.nextInt(model.length())
              : Math.max(0, model.length() + random.nextInt(200) - 100);
      String before = model.toString();
      List<BorrowedValue> borrowed = random.nextInt(3) == 0 ? borrow() : List.of();

      assertThat(patch(offset, bytes)).isEqualTo(Outcome.OK);
      cache.set("other" + step % 5, bytes(random, 20_000), Expiry.NEVER); // Reuses what was freed.

      model.setLength(Math.max(model.length(), offset + bytes.length()));
      model.replace(offset, offset + bytes.length(), bytes.toString());
      Captured read = new Captured();
      cache.store.values().get(KEY, read);
      assertThat(read.values.get(0).contentEquals(model)).as("step %d", step).isTrue();
      assertThat(read.cas).isGreaterThan(lastCas);
      lastCas = read.cas;
      for (BorrowedValue old : borrowed) {
        assertThat(old.toSlice().toString().equals(before)).as("loan at step %d", step).isTrue();
        old.close();
      }
    }
  }

  @Test
  void anAppendNeedsNoRoomForASecondCopyAndWastesLittle() {
    cache.restart(new EngineConfig(16 * MB, 0, false, (int) (12 * MB)));
    cache.set("p:k", bytes(new Random(1), (int) (10 * MB)), Expiry.NEVER);
    long before = cache.engine.stats().itemBytes();

    for (int i = 0; i < 20_000; i++) {
      assertThat(append("x")).isEqualTo(Outcome.STORED);
    }

    assertThat(cache.get("p:k").endsWith("x".repeat(20_000))).isTrue();
    assertThat(cache.engine.stats().itemBytes() - before).isBetween(20_000L, 21_000L);
  }

  @Test
  void mostAppendsGoIntoRoomThatIsCountedAlready() {
    cache.set("p:k", "v".repeat(100_000));
    Set<Long> sizes = new HashSet<>();

    for (int i = 0; i < 400; i++) {
      append("x".repeat(100));
      sizes.add(cache.engine.stats().itemBytes());
    }

    assertThat(sizes).hasSizeLessThan(15);
    assertThat(cache.get("p:k").equals("v".repeat(100_000) + "x".repeat(40_000))).isTrue();
  }

  @Test
  void aValueOfTheSameSizeNeedsNoRoomUnlessTheOldOneIsLent() {
    cache.restart(new EngineConfig(16 * MB, 0, false, (int) (12 * MB)));
    int length = (int) (10 * MB);
    cache.set("p:k", "a".repeat(length));

    assertThat(cache.set("p:k", "b".repeat(length))).isEqualTo(Outcome.STORED);
    try (BorrowedValue lent = borrow().get(0)) {
      assertThat(cache.set("p:k", "c".repeat(length))).isEqualTo(Outcome.OUT_OF_MEMORY);
      assertThat(lent.toSlice().equals(Slice.of("b".repeat(length)))).isTrue();
    }
  }

  @Test
  void growthPastALimitChangesNothing() {
    cache.restart(new EngineConfig(16 * MB, MB, true, (int) (2 * MB)));
    String value = "v".repeat(900_000);
    cache.set("p:k", Slice.of(value), Expiry.STICKY);

    assertThat(append("x".repeat(200_000))).isEqualTo(Outcome.OUT_OF_MEMORY);
    assertThat(patch((int) (2 * MB), Slice.of("x"))).isEqualTo(Outcome.TOO_LARGE);
    assertThat(patch(Integer.MAX_VALUE, Slice.of("x"))).isEqualTo(Outcome.TOO_LARGE);
    assertThat(append("x")).isEqualTo(Outcome.STORED);
    assertThat(cache.get("p:k").equals(value + "x")).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 12, 31, 32, 50, 63, 5000})
  void aCounterIsFoundBehindAnyPadding(int padding) {
    for (String pad : List.of(" ", "0")) {
      cache.set("p:k", pad.repeat(padding) + "18446744073709551614 " + "x".repeat(9000));
      cache.store.values().adjust(KEY, new Delta(true, 1), null, count -> {});
      assertThat(cache.get("p:k")).isEqualTo("18446744073709551615");
    }
  }

  private Outcome patch(int offset, Slice bytes) {
    return cache.store.values().edit(KEY, item -> new Edit.Patch(offset, bytes));
  }

  private Outcome append(String tail) {
    return cache.store.values().store(Values.Mode.APPEND, KEY, 0, Expiry.NEVER, Slice.of(tail), 0);
  }

  private List<BorrowedValue> borrow() {
    List<BorrowedValue> borrowed = new ArrayList<>();
    Edit.Editor borrower =
        item -> {
          if (item.value().isLendable()) {
            borrowed.add(new BorrowedValue(item.value()));
          }
          return Edit.KEEP;
        };
    cache.store.values().edit(KEY, borrower);
    return borrowed;
  }
}
