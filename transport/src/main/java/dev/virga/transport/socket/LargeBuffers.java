package dev.virga.transport.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A few large direct buffers that one loop uses over and over. Netty's pool would take a chunk from
 * the system for them, and give it back, whenever some are in use at once.
 */
final class LargeBuffers {
  /** More would not stay in the processor's cache from one copy to the next. */
  static final int BYTES = 256 << 10;

  private static final int MAX_BUFFERS = 16;

  /** They come to no more than this part of the budget, beside which they are kept. */
  private static final int BUDGET_DIVISOR = 16;

  private final ByteBufAllocator allocator;
  private final long maxBuffers;

  /** One that is free has no reference but this. */
  private final List<ByteBuf> buffers = new ArrayList<>();

  LargeBuffers(ByteBufAllocator allocator, BufferBudget budget) {
    this.allocator = allocator;
    maxBuffers = Math.min(MAX_BUFFERS, budget.limitBytes() / BUDGET_DIVISOR / BYTES);
  }

  /** An empty buffer of a size up to {@link #BYTES}, to be released as any other. */
  ByteBuf take(int bytes) {
    ByteBuf buffer = tryTake(bytes);
    return buffer != null ? buffer : allocator.directBuffer(bytes, bytes);
  }

  /** The same, or null if all are in use. */
  @Nullable ByteBuf tryTake(int bytes) {
    int free = 0;
    while (free < buffers.size() && buffers.get(free).refCnt() > 1) {
      free++;
    }
    if (free == maxBuffers) {
      return null;
    }
    if (free == buffers.size()) {
      buffers.add(Unpooled.wrappedBuffer(ByteBuffer.allocateDirect(BYTES)));
    }
    return buffers.get(free).slice(0, bytes).retain().clear();
  }
}
