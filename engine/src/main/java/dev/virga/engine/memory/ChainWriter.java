package dev.virga.engine.memory;

import dev.virga.engine.api.ByteSink;
import java.nio.ByteBuffer;

/** Writes over a chain's bytes, from an offset on. It must not be given more than there are. */
final class ChainWriter implements ByteSink {
  private final Memory memory;
  private int piece;

  /** Counted from the start of that piece's bytes; it may lie past their end. */
  private int position;

  ChainWriter(Memory memory, int first, int offset) {
    this.memory = memory;
    this.piece = first;
    this.position = offset;
  }

  @Override
  public void put(byte[] source, int offset, int length) {
    for (int done = 0; done < length; ) {
      int step = Math.min(length - done, findRoom());
      memory.page(piece).put(indexInPage(), source, offset + done, step);
      position += step;
      done += step;
    }
  }

  @Override
  public void put(ByteBuffer source, int offset, int length) {
    for (int done = 0; done < length; ) {
      int step = Math.min(length - done, findRoom());
      memory.page(piece).put(indexInPage(), source, offset + done, step);
      position += step;
      done += step;
    }
  }

  /** Goes on to the piece in which the position lies, and tells how much of that is left. */
  private int findRoom() {
    while (true) {
      int length = memory.getInt(piece, Chain.LENGTH_OFFSET);
      if (position < length) {
        return length - position;
      }
      position -= length;
      piece = Chain.next(memory, piece);
      if (piece == Block.NIL) {
        throw new IndexOutOfBoundsException("a value is longer than it said");
      }
    }
  }

  private int indexInPage() {
    return Block.base(piece) + Chain.DATA_OFFSET + position;
  }
}
