package dev.virga.protocol.command;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Payload;
import java.nio.ByteBuffer;

/** Counts the set bits in a stretch of a value, where it lies and eight bytes at a time. */
final class BitCounter implements ByteSink {
  private final int from;
  private final int to;
  private int position;
  private long count;

  private BitCounter(int from, int to) {
    this.from = from;
    this.to = to;
  }

  /** In the bytes from index {@code from} up to, but without, {@code to}. */
  static long count(Payload value, int from, int to) {
    BitCounter counter = new BitCounter(from, to);
    value.copyTo(counter);
    return counter.count;
  }

  @Override
  public void put(byte[] source, int offset, int length) {
    put(ByteBuffer.wrap(source), offset, length);
  }

  @Override
  public void put(ByteBuffer source, int offset, int length) {
    int at = offset + Math.max(from - position, 0);
    int end = offset + Math.min(to - position, length);
    long found = 0;
    for (; at <= end - Long.BYTES; at += Long.BYTES) {
      found += Long.bitCount(source.getLong(at));
    }
    for (; at < end; at++) {
      found += Integer.bitCount(source.get(at) & 0xFF);
    }
    count += found;
    position += length;
  }
}
