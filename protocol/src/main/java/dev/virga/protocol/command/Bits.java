package dev.virga.protocol.command;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;

/** A value taken as bits, the highest of its first byte first. Past its end they are all 0. */
final class Bits {
  private static final int FIRST_STEP_BYTES = 256;

  private Bits() {}

  static int at(Payload value, long offset) {
    return (byteAround(value, offset) & maskOf(offset)) == 0 ? 0 : 1;
  }

  /** The byte that holds a bit, as it is with that bit changed. */
  static Slice byteWith(Payload value, long offset, boolean bit) {
    int old = byteAround(value, offset);
    return Slice.of(new byte[] {(byte) (bit ? old | maskOf(offset) : old & ~maskOf(offset))});
  }

  /** How many are set, from one offset up to but without another. */
  static long count(Payload value, long from, long to) {
    if (from >= to) {
      return 0;
    }
    int before = byteAround(value, from) & 0xFF & ~(0xFF >> (from % Byte.SIZE));
    int after = byteAround(value, to - 1) & ~(-1 << (-to & 7));
    return BitCounter.count(value, (int) (from / Byte.SIZE), (int) ((to - 1) / Byte.SIZE) + 1)
        - Integer.bitCount(before)
        - Integer.bitCount(after);
  }

  /** The offset of the first such bit in the same stretch, or -1. It copies as far as it looks. */
  static long find(Payload value, boolean bit, long from, long to) {
    byte without = (byte) (bit ? 0 : -1);
    for (long at = from, step = FIRST_STEP_BYTES; at < to; step *= 4) {
      int first = (int) (at / Byte.SIZE);
      Slice part = value.toSlice(first, (int) Math.min(first + step, (to - 1) / Byte.SIZE + 1));
      for (long end = Math.min(to, ((long) first + part.length()) * Byte.SIZE); at < end; at++) {
        byte around = part.at((int) (at / Byte.SIZE) - first);
        if (around == without) {
          at |= Byte.SIZE - 1;
        } else if (((around & maskOf(at)) != 0) == bit) {
          return at;
        }
      }
    }
    return -1;
  }

  private static int byteAround(Payload value, long offset) {
    int index = (int) (offset / Byte.SIZE);
    return index < value.length() ? value.toSlice(index, index + 1).at(0) : 0;
  }

  static int maskOf(long offset) {
    return 0x80 >> (offset % Byte.SIZE);
  }
}
