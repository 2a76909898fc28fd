package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.Payload;

/**
 * One thread's way to get memory during a write.
 *
 * <p>A chain is got in two steps. {@link #reserveChain} gathers the pieces, which stay the
 * allocator's even if the write has to start over; {@link #fillChain} cannot fail and hands them
 * over. So a write neither leaks a chain nor loses its progress on one.
 */
public final class Allocator {
  private final Memory memory;
  private final int home;

  private int firstPiece = NIL;
  private int lastPiece = NIL;
  private int chainLength;
  private int missingBytes;
  private int spareBytes;

  public Allocator(Memory memory, int home) {
    this.memory = memory;
    this.home = home;
  }

  public Memory memory() {
    return memory;
  }

  /** A block, or {@link NoRoom}. */
  public int block(int bytes) {
    int ref = tryBlock(bytes);
    if (ref == NIL) {
      throw new NoRoom(bytes);
    }
    return ref;
  }

  /** A block, or NIL. */
  public int tryBlock(int bytes) {
    return memory.allocate(bytes, home);
  }

  /** Gathers pieces for a value of this length, or throws {@link NoRoom}. */
  public void reserveChain(int length) {
    reserveChain(length, 0);
  }

  /** The same, with up to this much room to spare in the last piece, if it is there to be had. */
  public void reserveChain(int length, int spareBytes) {
    this.spareBytes = spareBytes;
    if (length != chainLength) {
      releaseChain();
      chainLength = length;
      missingBytes = length;
    }
    if (!extendChain()) {
      throw new NoRoom(nextPieceBytes());
    }
  }

  /** Gathers what pieces can be had, and tells whether the reserved chain is complete. */
  public boolean extendChain() {
    while (missingBytes > 0) {
      int most = Math.min(Chain.DATA_OFFSET + missingBytes + spareBytes, Block.MAX_BYTES);
      int piece = memory.allocateBetween(nextPieceBytes(), most, home);
      if (piece == NIL) {
        return false;
      }
      int length = Math.min(missingBytes, memory.sizeOf(piece) - Chain.DATA_OFFSET);
      memory.putInt(piece, Chain.NEXT_OFFSET, NIL);
      memory.putInt(piece, Chain.LENGTH_OFFSET, length);
      Chain.setHolder(memory, piece, lastPiece);
      if (lastPiece == NIL) {
        firstPiece = piece;
      } else {
        memory.putInt(lastPiece, Chain.NEXT_OFFSET, piece);
      }
      lastPiece = piece;
      missingBytes -= length;
    }
    return true;
  }

  /** What the reserved chain still lacks; 0 if there is none. */
  public int missingChainBytes() {
    return missingBytes;
  }

  /** The smallest block that would extend the reserved chain. */
  public int nextPieceBytes() {
    return Math.min(Chain.DATA_OFFSET + missingBytes, Chain.MIN_PIECE_BYTES);
  }

  /** Writes the value that was reserved for, and returns the chain, now the caller's. */
  public int fillChain(Payload value, int owner) {
    int first = firstPiece;
    value.copyTo(new ChainWriter(memory, first, 0));
    Chain.label(memory, first, owner);
    forgetChain();
    return first;
  }

  /** Frees a chain that was reserved and never filled. */
  public void releaseChain() {
    if (chainLength != 0) {
      Chain.free(memory, firstPiece);
      forgetChain();
    }
  }

  private void forgetChain() {
    firstPiece = NIL;
    lastPiece = NIL;
    chainLength = 0;
    missingBytes = 0;
  }
}
