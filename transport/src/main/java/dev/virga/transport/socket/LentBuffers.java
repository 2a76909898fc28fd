package dev.virga.transport.socket;

import dev.virga.engine.api.Loan;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.buffer.UnpooledDirectByteBuf;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/**
 * The loans that one channel is sending straight from the store's memory. Each is closed when Netty
 * releases its buffer, and not when the channel closes: the kernel may be reading it until then.
 */
final class LentBuffers {
  private final ArrayDeque<Loan> open = new ArrayDeque<>(0);

  /** Takes over a loan, whose {@link Loan#inPlace} is given. */
  ByteBuf wrap(Loan loan, ByteBuffer bytes) {
    ByteBuf buffer = new Lent(loan, bytes);
    open.add(loan);
    return buffer;
  }

  boolean isEmpty() {
    return open.isEmpty();
  }

  boolean hasOrphans() {
    return open.stream().anyMatch(Loan::isOrphaned);
  }

  /** It is full and cannot grow, so no handler can gather other bytes in it. */
  private final class Lent extends UnpooledDirectByteBuf {
    private final Loan loan;

    Lent(Loan loan, ByteBuffer bytes) {
      super(UnpooledByteBufAllocator.DEFAULT, bytes, bytes.remaining());
      this.loan = loan;
    }

    @Override
    protected void deallocate() {
      super.deallocate();
      open.remove(loan); // The first, since buffers leave in order.
      loan.close();
    }
  }
}
