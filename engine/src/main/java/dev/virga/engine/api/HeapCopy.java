package dev.virga.engine.api;

import java.nio.ByteBuffer;

/** Gathers a known number of bytes in an array. */
final class HeapCopy implements ByteSink {
  private final byte[] bytes;
  private int filled;

  HeapCopy(int length) {
    bytes = new byte[length];
  }

  @Override
  public void put(byte[] source, int offset, int length) {
    System.arraycopy(source, offset, bytes, filled, length);
    filled += length;
  }

  @Override
  public void put(ByteBuffer source, int offset, int length) {
    source.get(offset, bytes, filled, length);
    filled += length;
  }

  Slice toSlice() {
    return Slice.of(bytes);
  }
}
