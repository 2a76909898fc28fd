package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import java.nio.ByteBuffer;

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

  /** The most room that the last piece of a growing value gets for what may follow. */
  private static final int MAX_SPARE_BYTES = 4 << 10;

  private static final int SPARE_STEPS = 128;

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

  /**
   * The room to leave behind a value that has just grown by some bytes: enough for more such steps.
   */
  public static int spareBytesFor(int length, int grownBytes) {
    return (int) Math.min((long) SPARE_STEPS * grownBytes, Math.min(length / 8, MAX_SPARE_BYTES));
  }

  /** Frees what follows a chain's stem, puts another chain there, and returns the first piece. */
  public static int graft(Memory memory, int first, Stem stem, int end) {
    if (stem.lastPiece() == NIL) {
      free(memory, first);
      return end;
    }
    free(memory, next(memory, stem.lastPiece()));
    memory.putInt(stem.lastPiece(), NEXT_OFFSET, end);
    setHolder(memory, end, stem.lastPiece());
    return first;
  }

  /**
   * Adds zeros and then bytes in the last piece's spare room. False, with nothing changed, if that
   * is too small or the piece is lent.
   */
  public static boolean extend(Memory memory, int first, int zeros, Slice bytes) {
    int last = first;
    for (int piece = first; piece != NIL; piece = next(memory, piece)) {
      last = piece;
    }
    int length = memory.getInt(last, LENGTH_OFFSET);
    int added = zeros + bytes.length();
    if (added > memory.sizeOf(last) - DATA_OFFSET - length || memory.loans.isLent(last)) {
      return false;
    }
    ByteBuffer page = memory.page(last);
    int at = Block.base(last) + DATA_OFFSET + length;
    for (int i = 0; i < zeros; i++) {
      page.put(at + i, (byte) 0);
    }
    page.put(at + zeros, bytes.array(), bytes.offset(), bytes.length());
    memory.putInt(last, LENGTH_OFFSET, length + added);
    return true;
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

  /** Overwrites some of a chain's bytes. False, with nothing changed, if any of them are lent. */
  static boolean overwrite(Memory memory, int first, int offset, Payload bytes) {
    int end = offset + bytes.length();
    for (int piece = first, start = 0; start < end; piece = next(memory, piece)) {
      start += memory.getInt(piece, LENGTH_OFFSET);
      if (start > offset && memory.loans.isLent(piece)) {
        return false;
      }
    }
    bytes.copyTo(new ChainWriter(memory, first, offset));
    return true;
  }

  public static void label(Memory memory, int first, int owner) {
    for (int piece = first; piece != NIL; piece = next(memory, piece)) {
      memory.label(piece, Block.PIECE, owner);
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
