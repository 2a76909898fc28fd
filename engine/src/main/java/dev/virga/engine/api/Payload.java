package dev.virga.engine.api;

import java.nio.ByteBuffer;

/** The bytes of a value, wherever they lie. One from a store is good only during the callback. */
public interface Payload {
  int length();

  void copyTo(ByteSink sink);

  /** A copy on the heap. */
  default Slice toSlice() {
    ByteBuffer copy = ByteBuffer.allocate(length());
    copyTo(
        new ByteSink() {
          private int filled;

          @Override
          public void put(byte[] source, int offset, int length) {
            copy.put(filled, source, offset, length);
            filled += length;
          }

          @Override
          public void put(ByteBuffer source, int offset, int length) {
            copy.put(filled, source, offset, length);
            filled += length;
          }
        });
    return Slice.of(copy.array());
  }
}
