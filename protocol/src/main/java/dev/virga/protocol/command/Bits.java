package dev.virga.protocol.command;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;

/** A value taken as bits, the highest of its first byte first. Past its end they are all 0. */
final class Bits {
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

  private static int byteAround(Payload value, long offset) {
    int index = (int) (offset / Byte.SIZE);
    return index < value.length() ? value.toSlice(index, index + 1).at(0) : 0;
  }

  private static int maskOf(long offset) {
    return 0x80 >> (offset % Byte.SIZE);
  }
}
