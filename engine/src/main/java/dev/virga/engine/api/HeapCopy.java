package dev.virga.engine.api;

import java.nio.ByteBuffer;

/** Gathers a known stretch of the bytes that it is given in an array. */
final class HeapCopy implements ByteSink {
  private final byte[] bytes;

  /** Where the next byte belongs in the array; it may lie before or after it. */
  private int next;

  HeapCopy(int skipped, int length) {
    this(new byte[length], -skipped);
  }

  HeapCopy(byte[] target, int at) {
    bytes = target;
    next = at;
  }

  @Override
  public void put(byte[] source, int offset, int length) {
    int from = Math.max(next, 0);
    int wanted = Math.min(next + length, bytes.length) - from;
    if (wanted > 0) {
      System.arraycopy(source, offset + from - next, bytes, from, wanted);
    }
    next += length;
  }

  @Override
  public void put(ByteBuffer source, int offset, int length) {
    int from = Math.max(next, 0);
    int wanted = Math.min(next + length, bytes.length) - from;
    if (wanted > 0) {
      source.get(offset + from - next, bytes, from, wanted);
    }
    next += length;
  }

  Slice toSlice() {
    return Slice.of(bytes);
  }
}
