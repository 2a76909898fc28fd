package dev.virga.engine.memory;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Payload;
import java.nio.ByteBuffer;

/** A movable view of a value in the store, whether it lies in one run or in a {@link Chain}. */
public final class StoredBytes implements Payload {
  private static final ByteBuffer NO_PAGE = ByteBuffer.allocateDirect(0);

  private final Memory memory;
  private ByteBuffer page = NO_PAGE;
  private int offset;
  private int length;
  private int chain;

  public StoredBytes(Memory memory) {
    this.memory = memory;
  }

  public StoredBytes wrap(ByteBuffer page, int offset, int length) {
    this.page = page;
    this.offset = offset;
    this.length = length;
    this.chain = Block.NIL;
    return this;
  }

  public StoredBytes wrapChain(int chain, int length) {
    this.chain = chain;
    this.length = length;
    return this;
  }

  @Override
  public int length() {
    return length;
  }

  @Override
  public void copyTo(ByteSink sink) {
    if (chain == Block.NIL) {
      sink.put(page, offset, length);
    } else {
      Chain.copyTo(memory, chain, sink);
    }
  }
}
