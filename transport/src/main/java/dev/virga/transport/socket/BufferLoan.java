package dev.virga.transport.socket;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Loan;
import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;

/**
 * Bytes that came in on one channel, in a buffer that another can send as it is.
 *
 * @param buffer full, so that no handler can gather other bytes in it
 */
record BufferLoan(ByteBuf buffer) implements Loan {
  @Override
  public int length() {
    return buffer.readableBytes();
  }

  @Override
  public void copyTo(ByteSink sink, int from, int length) {
    ByteBuffer bytes = buffer.nioBuffer(from, length);
    sink.put(bytes, bytes.position(), length);
  }

  @Override
  public boolean isOrphaned() {
    return false;
  }

  @Override
  public Loan share() {
    return new BufferLoan(buffer.retainedSlice());
  }

  @Override
  public void close() {
    buffer.release();
  }
}
