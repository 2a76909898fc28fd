package dev.virga.transport.socket;

import dev.virga.protocol.io.Input;
import io.netty.buffer.ByteBuf;

/**
 * Keeps a channel's unconsumed bytes together in one array: the loop's scratch array during a read,
 * and between reads one of its own, if anything is left over.
 *
 * <p>An array of its own is only ever appended to or replaced, so slices of it stay good.
 */
public final class Inbound {
  static final int READ_BYTES = 32 << 10;
  static final int SCRATCH_BYTES = 2 * READ_BYTES;

  private static final int SMALL_BYTES = 4 << 10;
  private static final byte[] NONE = new byte[0];

  public final Input input = new Input();

  private final Loop loop;
  private byte[] own = NONE;

  public Inbound(Loop loop) {
    this.loop = loop;
  }

  public int heldBytes() {
    return own.length;
  }

  /** Takes the buffer's bytes, and releases it. {@link #keep} must follow in the same turn. */
  public void append(ByteBuf buffer) {
    try {
      int bytes = buffer.readableBytes();
      int total = input.remaining() + bytes;
      if (own.length - input.limit() < bytes) {
        moveTo(arrayFor(total));
      }
      buffer.readBytes(input.array(), input.limit(), bytes);
      input.wrap(input.array(), input.position(), input.limit() + bytes);
    } finally {
      buffer.release();
    }
  }

  /** While memory is short, a small request that has to wait must not keep the scratch array. */
  private byte[] arrayFor(int bytes) {
    if (bytes <= SMALL_BYTES && loop.budget.isTight()) {
      return new byte[bytes];
    }
    return bytes <= SCRATCH_BYTES ? loop.scratch() : new byte[bytes + bytes / 2];
  }

  /**
   * Saves what is left over.
   *
   * @param pinned whether slices of the consumed bytes are still in use
   */
  @SuppressWarnings("ReferenceEquality") // It matters which array it is.
  public void keep(boolean pinned) {
    boolean inScratch = input.array() == loop.scratch();
    if (pinned) {
      if (inScratch) {
        own = loop.scratch();
        loop.replaceScratch();
      }
    } else if (input.remaining() == 0) {
      discard();
    } else if (inScratch || own.length / 4 > Math.max(input.remaining(), input.wanted())) {
      moveTo(new byte[input.remaining()]);
    }
  }

  public void discard() {
    own = NONE;
    input.wrap(NONE, 0, 0);
  }

  /**
   * The size that the array should take before the next read, or 0 if it needs no permission. Only
   * a message that has filled a read or more counts: announcing a large one costs nothing.
   *
   * @param wholeIsKnown whether {@link Input#wanted} is the whole message, and not just a part
   */
  public int sizeToAskFor(boolean wholeIsKnown) {
    int remaining = input.remaining();
    if (remaining <= READ_BYTES || own.length - input.limit() >= READ_BYTES) {
      return 0;
    }
    boolean exact = wholeIsKnown && input.wanted() > remaining;
    return READ_BYTES
        + (exact ? input.wanted() : Math.max(input.wanted(), remaining + remaining / 2));
  }

  public void resize(int bytes) {
    moveTo(new byte[bytes]);
  }

  @SuppressWarnings("ReferenceEquality") // It matters which array it is.
  private void moveTo(byte[] array) {
    int remaining = input.remaining();
    System.arraycopy(input.array(), input.position(), array, 0, remaining);
    input.wrap(array, 0, remaining);
    own = array == loop.scratch() ? NONE : array;
  }
}
