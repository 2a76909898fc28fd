package dev.virga.transport.socket;

import dev.virga.protocol.io.Input;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.handler.ssl.SslHandler;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a channel's unconsumed bytes together in one array: the loop's scratch array during a read,
 * and between reads one of its own, if anything is left over. A large value that its codec offers
 * goes past the array, into an {@link ArrivingValue}.
 *
 * <p>Slices of the input are good until the next {@link #keep} that does not pin them. After that
 * their array may serve another channel.
 */
public final class Inbound {
  static final int READ_BYTES = 32 << 10;
  static final int SCRATCH_BYTES = 2 * READ_BYTES;

  private static final int SMALL_BYTES = 4 << 10;
  private static final byte[] NONE = new byte[0];

  public final Input input = new Input();

  private final Loop loop;
  private byte[] own = NONE;
  private boolean pinned;
  private @Nullable ArrivingValue value;

  public Inbound(Loop loop) {
    this.loop = loop;
  }

  /** Has a channel, which has not read yet, take a large message in few reads. */
  public void sizeReadsOf(Channel channel) {
    channel
        .config()
        .setRecvByteBufAllocator(new ReadBuffers(channel).maxMessagesPerRead(Loop.READS_PER_TURN));
  }

  private ByteBuf nextReadBuffer(Channel channel) {
    // With TLS, what is read is not yet the value.
    if (value != null && !value.isComplete() && channel.pipeline().get(SslHandler.class) == null) {
      return value.newReadTarget();
    }
    long missing = (long) input.wanted() - input.remaining();
    long room = Math.min(own.length - input.limit(), LargeBuffers.BYTES);
    int bytes = (int) Math.min(missing + READ_BYTES, room);
    return bytes > READ_BYTES ? loop.largeBuffers.take(bytes) : loop.allocator.ioBuffer(READ_BYTES);
  }

  public int heldBytes() {
    return own.length + (value == null ? 0 : value.length() + READ_BYTES);
  }

  /** Takes the buffer's bytes, and releases it. {@link #keep} must follow in the same turn. */
  public void append(ByteBuf buffer) {
    try {
      if (value != null) {
        value.add(buffer);
      }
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
    this.pinned = pinned;
    if (!pinned && input.aside() == null) {
      releaseValue();
    }
    boolean inScratch = input.array() == loop.scratch();
    if (pinned) {
      if (inScratch) {
        own = loop.scratch();
        loop.replaceScratch();
      }
    } else if (input.remaining() == 0) {
      recycle();
      discard();
    } else if (inScratch || own.length / 4 > Math.max(input.remaining(), input.wanted())) {
      moveTo(new byte[input.remaining()]);
    }
  }

  public void discard() {
    releaseValue();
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
    boolean valueIsArriving = value != null && !value.isComplete();
    if (remaining < READ_BYTES || own.length - input.limit() >= READ_BYTES || valueIsArriving) {
      return 0;
    }
    boolean exact = wholeIsKnown && input.wanted() > remaining;
    return READ_BYTES
        + (exact ? input.wanted() : Math.max(input.wanted(), remaining + remaining / 2));
  }

  /**
   * Takes the room that {@link #sizeToAskFor} named. While memory is plentiful, an array may come
   * out up to twice as large.
   */
  public void makeRoom(int bytes) {
    if (input.offeredBytes() > 0) {
      releaseValue();
      value = new ArrivingValue(loop.largeBuffers, input.offeredBytes());
      value.add(input.setAside(value));
      return;
    }
    boolean plentiful = loop.budget.usedBytes() + bytes < loop.budget.limitBytes() / 4;
    moveTo(loop.spareArrays.take(bytes, plentiful ? 2L * bytes : bytes));
  }

  private void releaseValue() {
    if (value != null) {
      value.release();
      value = null;
    }
  }

  private void recycle() {
    if (!pinned && own.length >= SCRATCH_BYTES) {
      loop.spareArrays.add(own);
    }
  }

  @SuppressWarnings("ReferenceEquality") // It matters which array it is.
  private void moveTo(byte[] array) {
    int remaining = input.remaining();
    System.arraycopy(input.array(), input.position(), array, 0, remaining);
    input.wrap(array, 0, remaining);
    recycle();
    own = array == loop.scratch() ? NONE : array;
  }

  private final class ReadBuffers extends DefaultMaxMessagesRecvByteBufAllocator {
    private final Channel channel;

    ReadBuffers(Channel channel) {
      this.channel = channel;
    }

    @Override
    public RecvByteBufAllocator.ExtendedHandle newHandle() {
      return new MaxMessageHandle() {
        @Override
        public int guess() {
          return READ_BYTES;
        }

        @Override
        public ByteBuf allocate(ByteBufAllocator unused) {
          return nextReadBuffer(channel);
        }
      };
    }
  }
}
