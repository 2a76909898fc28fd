package dev.virga.router.fanout;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PaceTest {
  private static final long MILLISECOND = 1_000_000;

  private final Pace pace = new Pace();

  @ParameterizedTest
  @ValueSource(longs = {MILLISECOND / 10, 50 * MILLISECOND})
  void quickRequestsGetTheWidestWindowOnAnyNetwork(long roundTripNanos) {
    assertThat(largestLateBatch(roundTripNanos, 1000)).isEqualTo(Pace.MOST);
  }

  @Test
  void slowRequestsAreSentAFewAtATimeEvenAfterQuickOnes() {
    largestLateBatch(MILLISECOND / 10, 1000);

    assertThat(largestLateBatch(MILLISECOND / 10, MILLISECOND)).isBetween(Pace.LEAST, 9);
    assertThat(largestLateBatch(MILLISECOND / 10, 20 * MILLISECOND)).isEqualTo(Pace.LEAST);
  }

  @Test
  void aNewPipelineStartsSmall() {
    largestLateBatch(MILLISECOND / 10, 1000);
    pace.idle();

    assertThat(fill()).isEqualTo(Pace.AFTER_A_BREAK);
  }

  /** Sends batches to a node that runs them in order, and looks at the second half of them. */
  private int largestLateBatch(long roundTripNanos, long nanosEach) {
    int largest = 0;
    for (int round = 0; round < 40; round++) {
      int batch = fill();
      for (int place = 1; place <= batch; place++) {
        pace.answered(roundTripNanos + place * nanosEach);
      }
      largest = round < 20 ? 0 : Math.max(largest, batch);
    }
    return largest;
  }

  private int fill() {
    int sent = 0;
    for (; !pace.isFull(); sent++) {
      pace.sent();
    }
    return sent;
  }
}
