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

  /** Whether a large value of this length should come as loans, and not be copied now. */
  default boolean borrows(int length) {
    return false;
  }

  /** Takes the next bytes, and with them the duty to close the loan. */
  default void put(Loan loan) {
    try (loan) {
      loan.copyTo(this, 0, loan.length());
    }
  }
}
