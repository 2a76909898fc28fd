package dev.virga.transport;

import dev.virga.engine.api.ByteSink;
import dev.virga.protocol.Output;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Gathers what is to be sent on a channel, so that it leaves in as few writes as can be. */
final class Outbound implements ByteSink {
  /** Larger buffers would not come from the pool's chunks without waste. */
  private static final int MAX_BUFFER_BYTES = 64 << 10;

  private final Loop loop;
  private final Channel channel;
  private @Nullable Output window;
  private long queuedBytes;
  private long flushedBytes;

  Outbound(Loop loop, Channel channel) {
    this.loop = loop;
    this.channel = channel;
  }

  /** Good until the next {@link #flush}. */
  Output out() {
    Output out = window;
    if (out == null) {
      out = loop.borrowWindow();
      out.drainTo(this);
      window = out;
    }
    return out;
  }

  void flush() {
    Output out = window;
    if (out != null) {
      window = null;
      out.flush();
      loop.returnWindow(out);
    }
    // A channel that is still connecting queues what it is given, but fails it if flushed.
    if (flushedBytes != queuedBytes && channel.isActive()) {
      flushedBytes = queuedBytes;
      channel.flush();
    }
  }

  /** All that has been handed to the channel. */
  long queuedBytes() {
    return queuedBytes;
  }

  /** What the socket has not taken yet; 0 while that is under the channel's high-water mark. */
  long backlogBytes() {
    return channel.isWritable() || !channel.isOpen()
        ? 0
        : channel.config().getWriteBufferLowWaterMark() + channel.bytesBeforeWritable();
  }

  @Override
  public void put(byte[] source, int offset, int length) {
    for (int done = 0; done < length; done += MAX_BUFFER_BYTES) {
      int bytes = Math.min(length - done, MAX_BUFFER_BYTES);
      queue(loop.allocator.directBuffer(bytes, bytes).writeBytes(source, offset + done, bytes));
    }
  }

  @Override
  public void put(ByteBuffer source, int offset, int length) {
    queue(loop.allocator.directBuffer(length, length).writeBytes(source.slice(offset, length)));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failure reaches the pipeline's handler.
  private void queue(ByteBuf buffer) {
    queuedBytes += buffer.readableBytes();
    if (channel.isRegistered()) {
      channel.write(buffer, channel.voidPromise());
    } else {
      buffer.release(); // It is closed, or no socket could be had for it.
    }
  }
}
