package dev.virga.protocol.resp;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.resp.RespCall.Step;

/** The commands that take a string as bits, the highest of its first byte first. */
final class BitCommands {
  private BitCommands() {}

  static void get(RespCall call) {
    long offset = offset(call);
    int index = (int) (offset / Byte.SIZE);
    call.onString(
        value -> Step.integer(Edit.KEEP, (byteAt(value, index) & maskOf(offset)) == 0 ? 0 : 1));
  }

  static void set(RespCall call) {
    long offset = offset(call);
    long bit = RespCall.parseInteger(call.argument(3)).orElse(-1);
    if (bit != 0 && bit != 1) {
      throw new RespError("ERR bit is not an integer or out of range");
    }
    int index = (int) (offset / Byte.SIZE);
    call.onString(
        value -> {
          int old = byteAt(value, index);
          byte[] changed = {(byte) (bit == 1 ? old | maskOf(offset) : old & ~maskOf(offset))};
          return Step.integer(
              StringCommands.overwriting(call, value, index, Slice.of(changed)),
              (old & maskOf(offset)) == 0 ? 0 : 1);
        });
  }

  /** As in Redis 7.0, an absent key counts 0 before the arguments are looked at. */
  static void count(RespCall call) {
    call.onItem(
        item -> Step.integer(Edit.KEEP, item == null ? 0 : countIn(RespCall.stringOf(item), call)));
  }

  private static long countIn(Payload value, RespCall call) {
    Span bits = bitsToCount(call, value.length());
    if (bits.from() >= bits.to()) {
      return 0;
    }
    int first = (int) (bits.from() / Byte.SIZE);
    int last = (int) ((bits.to() - 1) / Byte.SIZE);
    int bitsBefore = byteAt(value, first) & 0xFF & ~(0xFF >> (bits.from() % Byte.SIZE));
    int bitsAfter = byteAt(value, last) & ~(-1 << (-bits.to() & 7));
    return BitCounter.count(value, first, last + 1)
        - Integer.bitCount(bitsBefore)
        - Integer.bitCount(bitsAfter);
  }

  private static Span bitsToCount(RespCall call, long length) {
    if (call.count() == 2) {
      return new Span(0, length * Byte.SIZE);
    }
    if (call.count() != 4 && call.count() != 5) {
      throw RespError.syntax();
    }
    long first = call.integer(2);
    long last = call.integer(3);
    String unit = call.request().keyword(4);
    if (unit.equals("BIT")) {
      return Span.of(first, last, length * Byte.SIZE);
    }
    if (call.count() == 5 && !unit.equals("BYTE") && !(first < 0 && last < 0 && first > last)) {
      throw RespError.syntax();
    }
    Span bytes = Span.of(first, last, length);
    return new Span(bytes.from() * Byte.SIZE, bytes.to() * Byte.SIZE);
  }

  private static long offset(RespCall call) {
    long offset = RespCall.parseInteger(call.argument(2)).orElse(-1);
    if (offset < 0 || offset / Byte.SIZE >= RespDecoder.MAX_BULK_BYTES) {
      throw new RespError("ERR bit offset is not an integer or out of range");
    }
    return offset;
  }

  private static int byteAt(Payload value, int index) {
    return index < value.length() ? value.toSlice(index, index + 1).at(0) : 0;
  }

  private static int maskOf(long offset) {
    return 0x80 >> (offset % Byte.SIZE);
  }
}
