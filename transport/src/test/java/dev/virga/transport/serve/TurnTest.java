package dev.virga.transport.serve;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TurnTest {
  private long nanos;
  private int looks;
  private int ends;
  private final Turn turn =
      new Turn(
          () -> {
            looks++;
            return nanos;
          },
          () -> ends++);

  @Test
  void aFewSmallRequestsNeverReadTheClock() {
    for (int batch = 0; batch < 100; batch++) {
      assertThat(stepsUntilOver(Turn.STEPS_PER_LOOK, 700, false)).isEqualTo(Turn.STEPS_PER_LOOK);
      turn.pause();
    }
    assertThat(looks).isZero();
  }

  @Test
  void aFloodOfSmallRequestsEndsItsTurnWithFewLooks() {
    int steps = stepsUntilOver(1_000_000, 1000, false);

    assertThat(steps).isBetween(2000, 2000 + 3 * Turn.STEPS_PER_LOOK);
    assertThat(looks).isLessThanOrEqualTo(steps / Turn.STEPS_PER_LOOK + 1);
  }

  @Test
  void theFirstLongStepCanEndTheTurn() {
    assertThat(stepsUntilOver(10, Turn.NANOS, true)).isEqualTo(1);
    assertThat(stepsUntilOver(100, 1, true)).isZero();
    assertThat(ends).isEqualTo(1);

    turn.pause();
    turn.begin();
    assertThat(stepsUntilOver(10, Turn.NANOS / 4, true)).isEqualTo(4);
    assertThat(ends).isEqualTo(2);
  }

  @Test
  void workAddsUpOverReadsButWaitingDoesNot() {
    stepsUntilOver(3, Turn.NANOS / 4, true);
    turn.pause();
    nanos += 100 * Turn.NANOS;

    assertThat(stepsUntilOver(10, Turn.NANOS / 8, true)).isEqualTo(2);
  }

  private int stepsUntilOver(int most, long nanosEach, boolean mayTakeLong) {
    int steps = 0;
    for (; steps < most && !turn.isOver(); steps++) {
      if (mayTakeLong) {
        turn.expectLongStep();
      }
      nanos += nanosEach;
    }
    return steps;
  }
}
