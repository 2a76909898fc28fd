package dev.virga.transport.socket;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Loan;
import dev.virga.protocol.io.Output;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Gathers what is to be sent on a channel, so that it leaves in as few writes as can be. Large
 * values are borrowed and sent from where they lie. Once the channel has enough to do, they wait in
 * a {@link Spool}.
 */
public final class Outbound implements ByteSink, Borrower {
  /** Larger buffers would not come from the pool's chunks without waste. */
  private static final int MAX_BUFFER_BYTES = 64 << 10;

  /** How much of large values is queued ahead of the socket, unless memory is short. */
  private static final int BURST_BYTES = (1 << 20) + MAX_BUFFER_BYTES;

  /** A value up to this size is likely to stay in the window. */
  private static final int SMALL_VALUE_BYTES = 8 << 10;

  /** From this length on, a loan costs less than a copy. */
  private static final int LARGE_VALUE_BYTES = 16 << 10;

  /** The same among other values, where the write is a gathering one in any case. */
  private static final int LARGE_AMONG_OTHERS_BYTES = 12 << 10;

  /** With this much waiting at a gate, no more requests run. */
  private static final int MAX_GATED_BYTES = 256 << 10;

  private static final long NO_REPLY = Long.MAX_VALUE;

  /** What comes after all that the channel has been given. */
  public final Spool spool = new Spool();

  private final Loop loop;
  private final Channel channel;
  private final LentBuffers lent = new LentBuffers();
  private @Nullable Output window;
  private long queuedBytes;
  private long flushedBytes;

  /** Where in the window the reply that is being held back begins; 0 once it has spilled over. */
  private long replyStart = NO_REPLY;

  private @Nullable Spool spilled;
  private @Nullable GatedBytes gated;

  public Outbound(Loop loop, Channel channel) {
    this.loop = loop;
    this.channel = channel;
  }

  /** Good until the next {@link #flush}. */
  public Output out() {
    Output out = window;
    if (out == null) {
      out = loop.borrowWindow();
      out.drainTo(this);
      window = out;
    }
    return out;
  }

  public void flush() {
    Output out = window;
    if (out != null) {
      window = null;
      out.flush();
      loop.returnWindow(out);
    }
    if (gated != null && !gated.isEmpty()) {
      passGate(gated);
    }
    // A channel that is still connecting queues what it is given, but fails it if flushed.
    if (flushedBytes != queuedBytes - gatedBytes() && channel.isActive()) {
      flushedBytes = queuedBytes - gatedBytes();
      channel.flush();
    }
  }

  /**
   * Has the next request's reply wait at a gate, which is always the same.
   *
   * @param isShared see {@link Gate#judge}
   * @param resume is called from any thread when a {@link #flush} may send more
   */
  public void gateReply(Gate gate, boolean isShared, Runnable resume) {
    gated = gated == null ? new GatedBytes(gate, isShared, resume) : gated;
    gated.beginRequest();
  }

  public boolean waitsAtGate() {
    return gated != null && !gated.isEmpty();
  }

  /** Whether it should be given more. */
  public boolean isWritable() {
    return channel.isWritable() && gatedBytes() < MAX_GATED_BYTES;
  }

  /** Holds back what is written from now on, unless that is being done already. */
  public void holdReply() {
    if (replyStart == NO_REPLY) {
      replyStart = out().length();
    }
  }

  /** Ends that. Returns the reply if it has outgrown the window; else it is sent as it lies. */
  public @Nullable Spool releaseReply() {
    Spool reply = spilled;
    if (reply != null) {
      out().flush();
      spilled = null;
    }
    replyStart = NO_REPLY;
    return reply;
  }

  /** Sends a reply that was held back, after all. */
  public void send(Spool reply) {
    spool.takeOver(reply);
    sendMore();
  }

  /** Gives the channel some of the spool, if it can take more. */
  public void sendMore() {
    int left = isWritable() ? (int) Math.min(spool.length(), burstBytes()) : 0;
    while (left > 0) {
      int bytes = spool.bytesToCopy(Math.min(left, MAX_BUFFER_BYTES));
      if (bytes == 0 && spool.firstRunBytes() > left) {
        return; // No piece is longer than a burst, so it leads the next.
      }
      ByteBuf buffer = bytes == 0 ? spool.takeInPlace(lent) : copyFromSpool(bytes);
      left -= buffer.readableBytes();
      queue(buffer);
    }
  }

  private ByteBuf copyFromSpool(int bytes) {
    ByteBuf buffer = loop.allocator.directBuffer(bytes, bytes);
    try {
      spool.moveTo(new Filler(buffer), bytes);
      return buffer;
    } catch (Loan.Lost lost) {
      buffer.release();
      throw lost;
    }
  }

  /** Gives back what has been borrowed. */
  public void discard() {
    spool.discard();
    if (gated != null) {
      gated.discard();
    }
    if (spilled != null) {
      spilled.discard();
    }
  }

  /** All that has been handed to the channel. */
  public long queuedBytes() {
    return queuedBytes;
  }

  /** What the socket has not taken yet; 0 while that is under the channel's high-water mark. */
  public long backlogBytes() {
    return channel.isWritable() || !channel.isOpen()
        ? 0
        : channel.config().getWriteBufferLowWaterMark() + channel.bytesBeforeWritable();
  }

  public long heldBytes() {
    return backlogBytes()
        + gatedBytes()
        + spool.heldBytes()
        + (spilled == null ? 0 : spilled.heldBytes());
  }

  /**
   * Whether the channel itself has loans. They take no buffer memory, and can stall all the same.
   */
  public boolean isSendingLoans() {
    return !lent.isEmpty();
  }

  @Override
  public boolean hasLoans() {
    return isSendingLoans() || spool.hasLoans();
  }

  @Override
  public boolean hasOrphans() {
    return lent.hasOrphans() || spool.hasOrphans();
  }

  @Override
  public boolean borrows(int length) {
    int large = queuedBytes > flushedBytes ? LARGE_AMONG_OTHERS_BYTES : LARGE_VALUE_BYTES;
    return replyStart == NO_REPLY
        ? length >= large || !takesAtOnce(length)
        : spilled != null || length > SMALL_VALUE_BYTES;
  }

  @Override
  public void put(byte[] source, int offset, int length) {
    int before = (int) Math.min(length, replyStart);
    if (spool.isEmpty()) {
      for (int done = 0; done < before; ) {
        ByteBuf buffer = bufferForSomeOf(before - done);
        int bytes = buffer.writableBytes();
        queue(buffer.writeBytes(source, offset + done, bytes));
        done += bytes;
      }
    } else if (before > 0) {
      spool.put(source, offset, before);
    }
    if (replyStart != NO_REPLY) {
      replyStart = 0;
      if (before < length) {
        waiting().put(source, offset + before, length - before);
      }
    }
  }

  @Override
  public void put(ByteBuffer source, int offset, int length) {
    if (replyStart == NO_REPLY && spool.isEmpty()) {
      for (int done = 0; done < length; ) {
        ByteBuf buffer = bufferForSomeOf(length - done);
        int bytes = buffer.writableBytes();
        queue(buffer.writeBytes(source.slice(offset + done, bytes)));
        done += bytes;
      }
    } else {
      waiting().put(source, offset, length);
    }
  }

  @Override
  public void put(Loan loan) {
    if (loan instanceof BufferLoan passing) {
      passOn(passing);
      return;
    }
    ByteBuffer bytes = replyStart == NO_REPLY && takesAtOnce(loan.length()) ? loan.inPlace() : null;
    if (bytes == null) {
      waiting().put(loan);
    } else {
      queue(lent.wrap(loan, bytes));
    }
  }

  /** It takes buffer memory wherever it waits, so the channel may as well have it at once. */
  private void passOn(BufferLoan loan) {
    if (replyStart == NO_REPLY && spool.isEmpty()) {
      queue(loan.buffer());
    } else {
      ByteSink.super.put(loan);
    }
  }

  private ByteBuf bufferForSomeOf(int length) {
    ByteBuf large =
        length > MAX_BUFFER_BYTES / 2
            ? loop.largeBuffers.tryTake(Math.min(length, LargeBuffers.BYTES))
            : null;
    int bytes = Math.min(length, MAX_BUFFER_BYTES);
    return large != null ? large : loop.allocator.directBuffer(bytes, bytes);
  }

  private boolean takesAtOnce(int length) {
    return spool.isEmpty() && backlogBytes() + gatedBytes() + length <= burstBytes();
  }

  /** Where bytes go that the channel is not to have yet. */
  private Spool waiting() {
    if (replyStart == NO_REPLY) {
      return spool;
    }
    spilled = spilled == null ? new Spool() : spilled;
    return spilled;
  }

  private int burstBytes() {
    return loop.budget.isTight() ? MAX_BUFFER_BYTES : BURST_BYTES;
  }

  private long gatedBytes() {
    return gated == null ? 0 : gated.bytes();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The handler hears of the end.
  private void passGate(GatedBytes waiting) {
    if (!waiting.release(this::write)) {
      channel.close();
    }
  }

  private void queue(ByteBuf buffer) {
    queuedBytes += buffer.readableBytes();
    if (gated == null || gated.isEmpty()) {
      write(buffer);
    } else if (channel.isOpen()) {
      gated.add(buffer);
    } else {
      buffer.release();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failure reaches the pipeline's handler.
  private void write(ByteBuf buffer) {
    if (channel.isRegistered()) {
      channel.write(buffer, channel.voidPromise());
    } else {
      buffer.release(); // It is closed, or no socket could be had for it.
    }
  }

  private record Filler(ByteBuf buffer) implements ByteSink {
    @Override
    public void put(byte[] source, int offset, int length) {
      buffer.writeBytes(source, offset, length);
    }

    @Override
    public void put(ByteBuffer source, int offset, int length) {
      buffer.writeBytes(source.slice(offset, length));
    }
  }
}
