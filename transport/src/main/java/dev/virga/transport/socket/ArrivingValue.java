package dev.virga.transport.socket;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A large value in a message, in direct buffers that the socket is read into. They are taken as the
 * bytes come, and each is filled before the next, however small the reads are.
 */
final class ArrivingValue implements Payload {
  private final LargeBuffers supply;
  private final int length;
  private final List<ByteBuf> buffers = new ArrayList<>();
  private int missingBytes;

  /** The free part of the last buffer, if the socket is being read into it. */
  private @Nullable ByteBuf readTarget;

  ArrivingValue(LargeBuffers supply, int length) {
    this.supply = supply;
    this.length = length;
    this.missingBytes = length;
  }

  boolean isComplete() {
    return missingBytes == 0;
  }

  void add(Slice bytes) {
    add(Unpooled.wrappedBuffer(bytes.array(), bytes.offset(), bytes.length()));
  }

  /** Takes what it lacks from the start of a read, and leaves the rest. */
  @SuppressWarnings("ReferenceEquality") // It matters which buffer it is.
  void add(ByteBuf read) {
    while (read.isReadable() && !isComplete()) {
      ByteBuf last = lastWithRoom();
      int bytes = Math.min(Math.min(read.readableBytes(), missingBytes), last.writableBytes());
      if (read == readTarget) {
        last.writerIndex(last.writerIndex() + bytes);
        read.skipBytes(bytes);
      } else {
        last.writeBytes(read, bytes);
      }
      missingBytes -= bytes;
    }
    readTarget = null;
  }

  /** For the next read, so that {@link #add} has nothing to copy. The reader releases it. */
  ByteBuf newReadTarget() {
    ByteBuf last = lastWithRoom();
    readTarget = last.slice(last.writerIndex(), last.writableBytes()).retain().clear();
    return readTarget;
  }

  void release() {
    buffers.forEach(ByteBuf::release);
    buffers.clear();
    missingBytes = length;
  }

  @Override
  public int length() {
    return length;
  }

  @Override
  public void copyTo(ByteSink sink) {
    if (!isComplete()) {
      throw new IllegalStateException(
          "a value was read before it had arrived, or after its release");
    }
    boolean lends = sink.borrows(length);
    for (ByteBuf buffer : buffers) {
      if (lends) {
        sink.put(new BufferLoan(buffer.retainedSlice()));
      } else {
        ByteBuffer bytes = buffer.nioBuffer();
        sink.put(bytes, bytes.position(), bytes.remaining());
      }
    }
  }

  /** The very last has room for what follows the value, which would else take a read of its own. */
  private ByteBuf lastWithRoom() {
    if (buffers.isEmpty() || !buffers.get(buffers.size() - 1).isWritable()) {
      buffers.add(supply.take(Math.min(missingBytes + Inbound.READ_BYTES, LargeBuffers.BYTES)));
    }
    return buffers.get(buffers.size() - 1);
  }
}
