package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.ByteSink;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A large value in linked pieces, so that it fits whatever holes there are.
 *
 * <pre>
 * 0              8      12       16
 * +--------------+------+--------+----------
 * | block header | next | length | bytes ...
 * +--------------+------+--------+----------
 * </pre>
 */
public final class Chain {
  static final int NEXT_OFFSET = Block.HEADER_BYTES;
  static final int LENGTH_OFFSET = NEXT_OFFSET + Integer.BYTES;
  static final int DATA_OFFSET = LENGTH_OFFSET + Integer.BYTES;

  /** Smaller holes are not worth a header and a cache miss. */
  static final int MIN_PIECE_BYTES = 1024;

  private Chain() {}

  /** The most memory that a value of this length can take. */
  public static long worstFootprint(int length) {
    return length + (length / (MIN_PIECE_BYTES - DATA_OFFSET) + 2L) * DATA_OFFSET;
  }

  public static int next(Memory memory, int piece) {
    return memory.getInt(piece, NEXT_OFFSET);
  }

  public static void copyTo(Memory memory, int first, ByteSink sink) {
    for (int piece = first; piece != NIL; piece = next(memory, piece)) {
      sink.put(
          memory.page(piece), Block.base(piece) + DATA_OFFSET, memory.getInt(piece, LENGTH_OFFSET));
    }
  }

  public static int footprint(Memory memory, int first) {
    int bytes = 0;
    for (int piece = first; piece != NIL; piece = next(memory, piece)) {
      bytes += memory.sizeOf(piece);
    }
    return bytes;
  }

  /** Returns the bytes freed. */
  public static int free(Memory memory, int first) {
    int bytes = 0;
    for (int piece = first; piece != NIL; ) {
      int next = next(memory, piece);
      bytes += memory.sizeOf(piece);
      memory.free(piece);
      piece = next;
    }
    return bytes;
  }

  /** Finds what points at a piece of the chain whose first ref is at {@code at} in a page. */
  public static @Nullable Pointer pointerTo(Memory memory, ByteBuffer page, int at, int wanted) {
    if (page.getInt(at) == wanted) {
      return new Pointer(page, at);
    }
    for (int piece = page.getInt(at); piece != NIL; piece = next(memory, piece)) {
      if (next(memory, piece) == wanted) {
        return new Pointer(memory.page(piece), Block.base(piece) + NEXT_OFFSET);
      }
    }
    return null;
  }
}
