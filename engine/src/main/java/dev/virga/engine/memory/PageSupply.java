package dev.virga.engine.memory;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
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

  private volatile Runnable onDemand = () -> {};

  /** Read without the lock too, so that a thread with nothing to prepare waits for no writer. */
  private volatile boolean spareIsWanted;

  private @Nullable ByteBuffer spare;

  /** Why there is no spare. Finding that out takes the JVM half a second, so it is done once. */
  private @Nullable OutOfMemoryError refusal;

  /** Names what to call when {@link #prepare} has work to do. */
  public void onDemand(Runnable wakeUp) {
    onDemand = wakeUp;
  }

  /** Makes the spare page, if one is wanted. */
  public void prepare() {
    if (spareIsWanted) {
      makeSpare();
    }
  }

  /**
   * A page that takes this many bytes, or an {@link OutOfMemoryError}.
   *
   * @param bytesLeft what the limit allows after this page; a spare must fit in that
   */
  synchronized ByteBuffer take(int bytes, long bytesLeft) {
    ByteBuffer ready = spare;
    OutOfMemoryError refused = refusal;
    dropSpare();
    if (refused != null) {
      throw refused;
    }
    ByteBuffer page = ready != null && bytes == Block.PAGE_BYTES ? ready : allocate(bytes);
    if (bytesLeft >= Block.PAGE_BYTES) {
      spareIsWanted = true;
      onDemand.run();
    }
    return page;
  }

  synchronized void dropSpare() {
    spare = null;
    refusal = null;
    spareIsWanted = false;
  }

  synchronized boolean hasSpare() {
    return spare != null;
  }

  private synchronized void makeSpare() {
    try {
      spare = spareIsWanted ? allocate(Block.PAGE_BYTES) : spare;
    } catch (OutOfMemoryError e) {
      refusal = e;
    }
    spareIsWanted = false;
  }

  private static ByteBuffer allocate(int bytes) {
    return ByteBuffer.allocateDirect(bytes - MALLOC_HEADER_BYTES).order(ByteOrder.nativeOrder());
  }
}
