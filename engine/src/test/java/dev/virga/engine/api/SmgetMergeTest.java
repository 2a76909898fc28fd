package dev.virga.engine.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.SmgetResult.Hit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules by which a router puts the nodes' answers together. */
class SmgetMergeTest {
  private final List<Hit> dropped = new ArrayList<>();

  @Test
  void theBestOfAllPartsAreKeptAndTheOffsetIsAppliedLast() {
    SmgetMerge merge = merge(1, 2, SmgetMode.LEGACY);

    merge.absorb(part(Outcome.OK, hit("a", 1), hit("a", 5), hit("a", 6)));
    merge.absorb(part(Outcome.OK, hit("b", 2), hit("b", 3), hit("b", 4)));

    assertThat(merge.result()).isEqualTo(part(Outcome.OK, hit("b", 2), hit("b", 3)));
    assertThat(dropped).containsExactly(hit("a", 6), hit("a", 5));
    assertThat(merge.valueBytes()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource({"a, b", "b, a"})
  void aSharedBkeyIsReportedOrElseGoesToTheFirstKey(String early, String late) {
    SmgetMerge all = merge(0, 5, SmgetMode.DUPLICATE);
    SmgetMerge unique = merge(0, 5, SmgetMode.UNIQUE);

    for (SmgetMerge merge : List.of(all, unique)) {
      merge.offer(hit(early, 1));
      merge.offer(hit(late, 1));
    }

    assertThat(all.result().elements()).containsExactly(hit("a", 1), hit("b", 1));
    assertThat(all.result().duplicated()).isTrue();
    assertThat(unique.result()).isEqualTo(part(Outcome.OK, hit("a", 1)));
    assertThat(dropped).containsExactly(hit("b", 1));
  }

  @Test
  void aLegacyAnswerEndsWhereTheEarliestTrimmedPartDoes() {
    SmgetMerge merge = merge(0, 9, SmgetMode.LEGACY);

    merge.absorb(part(Outcome.TRIMMED, hit("a", 6)));
    merge.absorb(part(Outcome.TRIMMED, hit("b", 1), hit("b", 3)));
    merge.absorb(part(Outcome.TRIMMED, hit("c", 5)));
    merge.absorb(part(Outcome.OK, hit("d", 2)));

    assertThat(merge.result())
        .isEqualTo(part(Outcome.TRIMMED, hit("b", 1), hit("d", 2), hit("b", 3)));
  }

  @ParameterizedTest
  @CsvSource({"2, 2", "3, 4"})
  void trimmedTreesAreListedInOrderUnlessTheyCostAFullPageNothing(int count, int listed) {
    SmgetMerge merge = merge(0, count, SmgetMode.DUPLICATE);
    merge.absorb(part(Outcome.OK, hit("a", 1), hit("a", 5)));

    LongStream.of(5, 4, 7, 2).forEach(edge -> merge.cut(Slice.of("t" + edge), Bkey.of(edge)));

    assertThat(merge.result().trimmed())
        .map(tree -> tree.edge().head())
        .isEqualTo(List.of(2L, 4L, 5L, 7L).subList(0, listed));
  }

  @ParameterizedTest
  @CsvSource({
    "REPEATED_KEY, TYPE_MISMATCH",
    "TYPE_MISMATCH, BKEY_MISMATCH",
    "BKEY_MISMATCH, OUT_OF_RANGE"
  })
  void theSameFailureWinsWhicheverNodeAnswersFirst(Outcome winner, Outcome loser) {
    for (List<Outcome> order : List.of(List.of(winner, loser), List.of(loser, winner))) {
      SmgetMerge merge = merge(0, 5, SmgetMode.LEGACY);
      merge.offer(hit("a", 1));

      order.forEach(failure -> merge.absorb(SmgetResult.failure(failure)));

      assertThat(merge.result()).isEqualTo(SmgetResult.failure(winner));
    }
  }

  private SmgetMerge merge(int offset, int count, SmgetMode mode) {
    return new SmgetMerge(
        new BTreeQuery(BkeyRange.of(0, 9), null, offset, count), mode, dropped::add);
  }

  private static SmgetResult part(Outcome outcome, Hit... hits) {
    return new SmgetResult(outcome, List.of(hits), List.of(), List.of(), false);
  }

  private static Hit hit(String key, long bkey) {
    return new Hit(Slice.of(key), 0, Bkey.of(bkey), Slice.EMPTY, Slice.of("v"));
  }
}
