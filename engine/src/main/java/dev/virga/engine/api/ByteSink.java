package dev.virga.engine.api;

import java.nio.ByteBuffer;

/** Takes bytes in order, from the heap or straight from the store's memory. */
public interface ByteSink {
  ByteSink NOWHERE =
      new ByteSink() {
        @Override
        public void put(byte[] source, int offset, int length) {}

        @Override
        public void put(ByteBuffer source, int offset, int length) {}
      };

  void put(byte[] source, int offset, int length);

  /** Must read by index only: the buffer is shared between threads. */
  void put(ByteBuffer source, int offset, int length);
}
