package dev.virga.engine.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.engine.api.SmgetResult.Missed;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** When an smget leaves a tree out, and when it gives no answer at all. */
class SmgetRefusalTest {
  private static final BTreeQuery OLDEST = new BTreeQuery(BkeyRange.of(0, 999), null, 0, 300);

  @RegisterExtension final TestEngine cache = new TestEngine();

  @BeforeEach
  void plant() {
    cache.insert("tree", 1, Slice.of("v"), CollectionSpec.DEFAULT);
    cache.set("value", "v");
    cache
        .store
        .btrees()
        .insert(
            Slice.of("hex"),
            new BTrees.Entry(Bkey.ofHex(new byte[1]), Slice.EMPTY, Slice.of("v")),
            false,
            CollectionSpec.DEFAULT,
            null);
    cache.insert(
        "unreadable", 1, Slice.of("v"), new CollectionSpec(0, Expiry.NEVER, 0, null, false));
    for (int bkey = 5; bkey <= 6; bkey++) {
      cache.insert(
          "trimmed", bkey, Slice.of("v"), TestEngine.spec(1, OverflowAction.SMALLEST_TRIM));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "tree, UNIQUE, REPEATED_KEY",
    "value, UNIQUE, TYPE_MISMATCH",
    "hex, UNIQUE, BKEY_MISMATCH",
    "trimmed, LEGACY, OUT_OF_RANGE"
  })
  void oneKeyFailsTheWholeQuery(String key, SmgetMode mode, Outcome failure) {
    assertThat(smgetWith(key, mode)).isEqualTo(SmgetResult.failure(failure));
  }

  @ParameterizedTest
  @CsvSource({"absent, NOT_FOUND", "unreadable, UNREADABLE", "trimmed, OUT_OF_RANGE"})
  void oneKeyIsMissedAndTheOtherAnswers(String key, Outcome cause) {
    SmgetResult result = smgetWith(key, SmgetMode.DUPLICATE);

    assertThat(result.missed()).containsExactly(new Missed(Slice.of(key), cause));
    assertThat(result.elements()).map(Hit::key).containsExactly(Slice.of("tree"));
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 70_000, 90_000})
  void anAnswerWithoutRoomIsRefusedAndKeepsNoLoan(long bytes) {
    for (int bkey = 0; bkey < 300; bkey++) {
      cache.insert("large", bkey, Slice.of(new byte[5000]), CollectionSpec.DEFAULT);
    }
    AtomicLong left = new AtomicLong(bytes);
    ReplyRoom room = more -> left.addAndGet(-more) >= 0;

    try (BorrowedSmget answer =
        cache
            .store
            .btrees()
            .smgetBorrowing(List.of(Slice.of("large")), OLDEST, SmgetMode.UNIQUE, room)) {
      assertThat(answer.result().outcome()).isEqualTo(Outcome.REPLY_REFUSED);
    }

    assertThat(cache.shards().memory.loans.isEmpty()).isTrue();
  }

  private SmgetResult smgetWith(String key, SmgetMode mode) {
    return cache
        .store
        .btrees()
        .smget(List.of(Slice.of("tree"), Slice.of(key)), OLDEST, mode, bytes -> true);
  }
}
