package dev.virga.engine.transfer;

import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.tree.Entry;
import java.nio.ByteBuffer;

/**
 * Bytes behind their length, and elements made of those, as {@link ItemTransfers} lays them out.
 */
@SuppressWarnings("ByteBufferBackingArray") // The buffers wrap whole arrays.
final class Runs {
  static final int ELEMENT_OVERHEAD_BYTES = Long.BYTES + 3 * Character.BYTES;

  private Runs() {}

  static void put(ByteBuffer out, Payload bytes) {
    putBare(out.putChar((char) bytes.length()), bytes);
  }

  static void putBare(ByteBuffer out, Payload bytes) {
    bytes.copyInto(out.array(), out.position());
    out.position(out.position() + bytes.length());
  }

  static void putElement(ByteBuffer out, long sortKey, Slice name, Slice eflag, Payload value) {
    put(out.putLong(sortKey), name);
    put(out, eflag);
    put(out, value);
  }

  static Slice get(ByteBuffer in) {
    int length = in.getChar();
    in.position(in.position() + length);
    return new Slice(in.array(), in.position() - length, length);
  }

  static Entry getElement(ByteBuffer in) {
    return new Entry(in.getLong(), get(in), get(in), get(in));
  }

  static Slice rest(ByteBuffer in) {
    return new Slice(in.array(), in.position(), in.remaining());
  }

  static Slice written(ByteBuffer out) {
    return new Slice(out.array(), 0, out.position());
  }
}
