package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Slice;

/**
 * A large value in linked pieces, so that it fits whatever holes there are.
 *
 * <pre>
 * 0              8      12       16       20
 * +--------------+------+--------+--------+----------
 * | block header | next | length | holder | bytes ...
 * +--------------+------+--------+--------+----------
 * </pre>
 *
 * <p>Each piece knows its holder, so it can be moved without a search.
 */
public final class Chain {
  static final int NEXT_OFFSET = Block.HEADER_BYTES;
  static final int LENGTH_OFFSET = NEXT_OFFSET + Integer.BYTES;
  private static final int HOLDER_OFFSET = LENGTH_OFFSET + Integer.BYTES;
  static final int DATA_OFFSET = HOLDER_OFFSET + Integer.BYTES;

  /** Smaller holes are not worth a header and a cache miss. */
  static final int MIN_PIECE_BYTES = 1024;

  /** An end shorter than this is written anew with what is added, so that pieces stay large. */
  private static final int SHORT_END_BYTES = 16 << 10;

  /**
   * The part of a chain that stays when its end is replaced.
   *
   * @param lastPiece NIL if nothing stays
   */
  public record Stem(int lastPiece, int length, int footprint) {}

  private Chain() {}

  /** What can stay of a chain of this length, which is to change from an offset on. */
  public static Stem stemBefore(Memory memory, int first, int length, int offset) {
    int last = NIL;
    int kept = 0;
    int footprint = 0;
    for (int piece = first; piece != NIL; piece = next(memory, piece)) {
      int end = kept + memory.getInt(piece, LENGTH_OFFSET);
      if (end > offset || length - kept < SHORT_END_BYTES) {
        break;
      }
      last = piece;
      kept = end;
      footprint += memory.sizeOf(piece);
    }
    return new Stem(last, kept, footprint);
  }

  /** Frees what follows a stem, and puts another chain there. */
  public static void graft(Memory memory, Stem stem, int end) {
    free(memory, next(memory, stem.lastPiece()));
    memory.putInt(stem.lastPiece(), NEXT_OFFSET, end);
    setHolder(memory, end, stem.lastPiece());
  }

  /** The most memory that a value of this length can take. */
  public static long worstFootprint(int length) {
    return length + (length / (MIN_PIECE_BYTES - DATA_OFFSET) + 2L) * DATA_OFFSET;
  }

  public static int next(Memory memory, int piece) {
    return memory.getInt(piece, NEXT_OFFSET);
  }

  static void copyTo(Memory memory, int first, ByteSink sink) {
    for (int piece = first; piece != NIL; piece = next(memory, piece)) {
      sink.put(
          memory.page(piece), Block.base(piece) + DATA_OFFSET, memory.getInt(piece, LENGTH_OFFSET));
    }
  }

  /** Overwrites some of a chain's bytes. False, with nothing changed, if a piece is lent. */
  static boolean overwrite(Memory memory, int first, int offset, Slice bytes) {
    for (int piece = first; piece != NIL; piece = next(memory, piece)) {
      if (memory.loans.isLent(piece)) {
        return false;
      }
    }
    int end = offset + bytes.length();
    for (int piece = first, start = 0; start < end; piece = next(memory, piece)) {
      int from = Math.max(start, offset);
      int at = Block.base(piece) + DATA_OFFSET + from - start;
      start += memory.getInt(piece, LENGTH_OFFSET);
      int length = Math.min(start, end) - from;
      if (length > 0) {
        memory.page(piece).put(at, bytes.array(), bytes.offset() + from - offset, length);
      }
    }
    return true;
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
      // If it is lent, it outlasts its holder. Another owner would let a compactor in meanwhile.
      memory.label(piece, Block.PINNED, memory.getInt(piece, Block.OWNER_OFFSET));
      memory.loans.free(piece);
      piece = next;
    }
    return bytes;
  }

  /** The block that points at a piece: another piece, a leaf, or NIL for an item. */
  public static int holder(Memory memory, int piece) {
    return memory.getInt(piece, HOLDER_OFFSET);
  }

  public static void setHolder(Memory memory, int piece, int holder) {
    memory.putInt(piece, HOLDER_OFFSET, holder);
  }

  public static Pointer nextPointer(Memory memory, int piece) {
    return new Pointer(memory.page(piece), Block.base(piece) + NEXT_OFFSET);
  }

  /** To be called once a piece lies at a new ref. */
  public static void moved(Memory memory, int piece) {
    if (next(memory, piece) != NIL) {
      setHolder(memory, next(memory, piece), piece);
    }
  }
}
