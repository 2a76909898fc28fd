package dev.virga.protocol.command;

import org.jspecify.annotations.Nullable;

/** An operation on an integer of some bits, highest first, at an offset in a value. */
public record BitField(
    Verb verb, boolean signed, int bits, long offset, long operand, Overflow overflow) {
  /** A {@code SET} gives the old number, and an {@code INCRBY} the new. */
  public enum Verb {
    GET,
    SET,
    INCRBY
  }

  /**
   * What becomes of a number that does not fit: its low bits, the nearest that does, or no change.
   */
  public enum Overflow {
    WRAP,
    SAT,
    FAIL
  }

  boolean writes() {
    return verb != Verb.GET;
  }

  long firstByte() {
    return offset / Byte.SIZE;
  }

  long endByte() {
    return (offset + bits - 1) / Byte.SIZE + 1;
  }

  /** On a value's bytes from an index on, behind which all are 0. Null if it failed. */
  @Nullable Long applyTo(byte[] window, long firstIndex) {
    long start = offset - firstIndex * Byte.SIZE;
    long old = 0;
    for (long at = start; at < start + bits; at++) {
      old =
          old << 1
              | (at / Byte.SIZE < window.length
                      && (window[(int) (at / Byte.SIZE)] & Bits.maskOf(at)) != 0
                  ? 1
                  : 0);
    }
    old = cut(old);
    if (verb == Verb.GET) {
      return old;
    }
    Long stored = successorOf(old);
    for (int i = 0; stored != null && i < bits; i++) {
      int index = (int) ((start + i) / Byte.SIZE);
      int mask = Bits.maskOf(start + i);
      window[index] =
          (byte)
              ((stored >>> (bits - 1 - i) & 1) == 0 ? window[index] & ~mask : window[index] | mask);
    }
    return stored == null || verb == Verb.INCRBY ? stored : Long.valueOf(old);
  }

  private @Nullable Long successorOf(long old) {
    long base = verb == Verb.SET ? 0 : old;
    long sum = base + operand;
    boolean passesLong = ((base ^ sum) & (operand ^ sum)) < 0;
    if (overflow == Overflow.WRAP || (!passesLong && cut(sum) == sum)) {
      return cut(sum);
    }
    if (overflow == Overflow.FAIL) {
      return null;
    }
    long largest = Long.MAX_VALUE >>> (Long.SIZE - bits - (signed ? 0 : 1));
    // To an unsigned SET, a negative operand is a very large one.
    boolean tooLarge = operand > 0 || (verb == Verb.SET && !signed);
    return tooLarge ? largest : signed ? ~largest : 0;
  }

  private long cut(long number) {
    int unused = Long.SIZE - bits;
    return signed ? number << unused >> unused : number << unused >>> unused;
  }
}
