package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.NIL;
import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Loan;
import java.nio.ByteBuffer;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The pieces of chains that are lent out, so that a large reply can leave at its reader's pace,
 * with no lock held and no copy made. A lent piece must not be moved or written to. If its chain is
 * freed meanwhile, the piece is freed when its last loan is closed.
 *
 * <p>A piece is lent only under its shard's lock, so under that lock a piece that is not lent stays
 * so. Loans are closed without it.
 */
public final class Loans {
  private final Memory memory;
  private final ConcurrentHashMap<Integer, LentPiece> pieces = new ConcurrentHashMap<>();

  /** The map's own count is only an estimate while other threads change it. */
  private final AtomicInteger lentPieces = new AtomicInteger();

  Loans(Memory memory) {
    this.memory = memory;
  }

  public boolean isEmpty() {
    return lentPieces.get() == 0;
  }

  public boolean isLent(int piece) {
    return !isEmpty() && pieces.containsKey(keyOf(piece));
  }

  /** Gives the sink a loan of each piece of a chain. */
  void lend(int chain, ByteSink sink) {
    for (int piece = chain; piece != NIL; piece = Chain.next(memory, piece)) {
      int ref = piece;
      sink.put(
          requireNonNull(
              pieces.compute(
                  keyOf(piece),
                  (key, lent) -> lent == null ? new LentPiece(ref) : lent.addBorrower())));
    }
  }

  /** Frees a piece: now, or else once it is given back. */
  void free(int piece) {
    if (isEmpty() || pieces.computeIfPresent(keyOf(piece), (key, lent) -> lent.orphan()) == null) {
      memory.free(piece);
    }
  }

  /** Pieces of one size lie at even distances, and their refs would crowd into few buckets. */
  private static int keyOf(int piece) {
    return Integer.reverse(piece * 0x9E3779B9);
  }

  /** Serves as every loan of its piece. It changes only inside the map's atomic updates. */
  private final class LentPiece implements Loan {
    private final int ref;
    private final int length;
    private int borrowers = 1;
    private volatile boolean orphaned;

    LentPiece(int ref) {
      this.ref = ref;
      this.length = memory.getInt(ref, Chain.LENGTH_OFFSET);
      lentPieces.incrementAndGet();
    }

    @Override
    public int length() {
      return length;
    }

    @Override
    public void copyTo(ByteSink sink, int from, int bytes) {
      sink.put(memory.page(ref), Block.base(ref) + Chain.DATA_OFFSET + from, bytes);
    }

    @Override
    public ByteBuffer inPlace() {
      return memory.page(ref).slice(Block.base(ref) + Chain.DATA_OFFSET, length);
    }

    @Override
    public boolean isOrphaned() {
      return orphaned;
    }

    @Override
    public Loan share() {
      pieces.computeIfPresent(keyOf(ref), (unused, lent) -> addBorrower());
      return this;
    }

    @Override
    public void close() {
      if (pieces.computeIfPresent(keyOf(ref), (unused, lent) -> --borrowers == 0 ? null : lent)
          == null) {
        lentPieces.decrementAndGet();
        if (orphaned) {
          memory.free(ref);
        }
      }
    }

    LentPiece addBorrower() {
      borrowers++;
      return this;
    }

    LentPiece orphan() {
      orphaned = true;
      return this;
    }
  }
}
