package dev.virga.protocol.command;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.LongDouble;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An amount to add to a number that is stored as text. */
public interface Sum {
  /**
   * The new text and how to report it.
   *
   * @param failure {@code NOT_NUMERIC}; or {@code OUT_OF_RANGE}, if the total is no such number
   */
  record Total(Slice text, Consumer<Results> report, @Nullable Outcome failure) {
    static Total failure(Outcome failure) {
      return new Total(Slice.EMPTY, results -> {}, failure);
    }
  }

  /** Null counts as 0. */
  Total addTo(@Nullable Payload number);

  /** Of signed 64-bit integers. */
  record Whole(long amount) implements Sum {
    @Override
    public Total addTo(@Nullable Payload number) {
      OptionalLong present = number == null ? OptionalLong.of(0) : Literals.canonical(number);
      if (present.isEmpty()) {
        return Total.failure(Outcome.NOT_NUMERIC);
      }
      long sum = present.getAsLong() + amount;
      if (amount > 0 ? sum < present.getAsLong() : sum > present.getAsLong()) {
        return Total.failure(Outcome.OUT_OF_RANGE);
      }
      return new Total(Slice.of(Long.toString(sum)), results -> results.accept(sum), null);
    }
  }

  record Fraction(LongDouble amount) implements Sum {
    @Override
    public Total addTo(@Nullable Payload number) {
      LongDouble present = number == null ? LongDouble.ZERO : LongDouble.parse(number);
      if (present == null) {
        return Total.failure(Outcome.NOT_NUMERIC);
      }
      LongDouble sum = present.plus(amount);
      if (sum.isInfinite()) {
        return Total.failure(Outcome.OUT_OF_RANGE);
      }
      Slice text = Slice.of(sum.toText());
      return new Total(text, results -> results.bytes(text), null);
    }
  }
}
