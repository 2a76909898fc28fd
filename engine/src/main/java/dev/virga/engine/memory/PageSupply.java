package dev.virga.engine.memory;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Makes the pages of a {@link Memory}. The system takes milliseconds to hand one out, and the write
 * that needs it holds a lock meanwhile. So another thread can be had to keep the next page ready.
 *
 * <p>Thread-safe.
 */
public final class PageSupply {
  /** Left for malloc's own header, so that a page maps to exactly one huge page. */
  static final int MALLOC_HEADER_BYTES = 32;

  private final AtomicReference<@Nullable ByteBuffer> spare = new AtomicReference<>();
  private volatile Runnable onDemand = () -> {};
  private volatile boolean spareIsWanted;

  /** Names what to call when {@link #prepare} has work to do. */
  public void onDemand(Runnable wakeUp) {
    onDemand = wakeUp;
  }

  /** Makes the spare page, if one is wanted. */
  public void prepare() {
    if (spareIsWanted && spare.get() == null) {
      spareIsWanted = false;
      spare.set(allocate(Block.PAGE_BYTES));
    }
  }

  /**
   * A page that takes this many bytes, or an {@link OutOfMemoryError}.
   *
   * @param bytesLeft what the limit allows after this page; a spare must fit in that
   */
  ByteBuffer take(int bytes, long bytesLeft) {
    ByteBuffer ready = spare.getAndSet(null);
    spareIsWanted = bytesLeft >= Block.PAGE_BYTES;
    if (spareIsWanted) {
      onDemand.run();
    }
    return ready != null && bytes == Block.PAGE_BYTES ? ready : allocate(bytes);
  }

  boolean hasSpare() {
    return spare.get() != null;
  }

  private static ByteBuffer allocate(int bytes) {
    return ByteBuffer.allocateDirect(bytes - MALLOC_HEADER_BYTES).order(ByteOrder.nativeOrder());
  }
}
