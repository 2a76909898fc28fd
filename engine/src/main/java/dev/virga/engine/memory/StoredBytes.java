package dev.virga.engine.memory;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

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
    } else if (sink.borrows(length)) {
      memory.loans.lend(chain, sink);
    } else {
      Chain.copyTo(memory, chain, sink);
    }
  }

  @Override
  public boolean isLendable() {
    return chain != Block.NIL;
  }

  /** Compares without a copy, unless it is chained. */
  public boolean contentEquals(Slice other) {
    if (length != other.length() || chain != Block.NIL) {
      return length == other.length() && toSlice().equals(other);
    }
    int at = 0;
    while (at + Long.BYTES <= length
        && page.getLong(offset + at) == KeyHasher.longAt(other.array(), other.offset() + at)) {
      at += Long.BYTES;
    }
    while (at < length && page.get(offset + at) == other.at(at)) {
      at++;
    }
    return at == length;
  }

  /** Null if it has several pieces: without the lock, their links could lead round for ever. */
  public @Nullable Slice copyOfOneRun() {
    if (chain != Block.NIL && memory.getInt(chain, Chain.LENGTH_OFFSET) != length) {
      return null;
    }
    byte[] bytes = new byte[length];
    if (chain == Block.NIL) {
      page.get(offset, bytes);
    } else {
      memory.page(chain).get(Block.base(chain) + Chain.DATA_OFFSET, bytes);
    }
    return Slice.of(bytes);
  }

  /** Changes some of the bytes where they lie. False, with nothing changed, if they are lent. */
  public boolean overwrite(int from, Payload bytes) {
    Objects.checkFromIndexSize(from, bytes.length(), length);
    if (chain != Block.NIL) {
      return Chain.overwrite(memory, chain, from, bytes);
    }
    Slice run = bytes instanceof Slice slice ? slice : bytes.toSlice();
    page.put(offset + from, run.array(), run.offset(), run.length());
    return true;
  }
}
