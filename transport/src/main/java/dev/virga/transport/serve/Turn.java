package dev.virga.transport.serve;

import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * Bounds the work that a connection does before the others of its loop are heard.
 *
 * <p>Work is measured by the clock, which costs too much to read for every small request. So it is
 * read around each step that may take long, and otherwise once in {@link #STEPS_PER_LOOK}.
 */
final class Turn {
  static final long NANOS = TimeUnit.MILLISECONDS.toNanos(2);
  static final int STEPS_PER_LOOK = 32;

  private final LongSupplier clock;
  private final Runnable onOver;
  private int stepsToLook = STEPS_PER_LOOK;
  private boolean timing;
  private long lastLookNanos;
  private long usedNanos;

  /** {@code onOver} is told once of each turn's end, and must see to it that another begins. */
  Turn(LongSupplier clock, Runnable onOver) {
    this.clock = clock;
    this.onOver = onOver;
  }

  void begin() {
    usedNanos = 0;
  }

  /** To be asked between any two steps. */
  boolean isOver() {
    if (--stepsToLook < 0) {
      look();
    }
    return usedNanos >= NANOS;
  }

  /** Has the next step timed. */
  void expectLongStep() {
    if (!timing) {
      look();
    }
    stepsToLook = 0;
  }

  /** Stops the clock, since the connection has nothing more to do for now. */
  void pause() {
    if (timing) {
      look();
      timing = false;
    }
    stepsToLook = STEPS_PER_LOOK;
  }

  private void look() {
    long now = clock.getAsLong();
    if (timing && usedNanos < NANOS) {
      usedNanos += now - lastLookNanos;
      if (usedNanos >= NANOS) {
        onOver.run();
      }
    }
    timing = true;
    lastLookNanos = now;
    stepsToLook = STEPS_PER_LOOK;
  }
}
