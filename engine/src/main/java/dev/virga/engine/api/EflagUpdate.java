package dev.virga.engine.api;

import org.jspecify.annotations.Nullable;

/** A change to an element's eflag. An empty eflag is no eflag. */
public sealed interface EflagUpdate {
  /** The new eflag, or null if the change does not fit the present one. */
  @Nullable Slice applyTo(Slice present);

  /** Sets the whole eflag, or removes it. */
  record Replace(Slice eflag) implements EflagUpdate {
    @Override
    public Slice applyTo(Slice present) {
      return eflag;
    }
  }

  /** Combines some bytes in place. An empty operand changes nothing. */
  record Combine(int offset, BitwiseOp op, Slice operand) implements EflagUpdate {
    @Override
    public @Nullable Slice applyTo(Slice present) {
      if (present.isEmpty() || offset + operand.length() > present.length()) {
        return null;
      }
      byte[] bytes = present.toArray();
      for (int i = 0; i < operand.length(); i++) {
        bytes[offset + i] = op.apply(bytes[offset + i], operand.at(i));
      }
      return Slice.of(bytes);
    }
  }
}
