package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.GRANULE;
import static dev.virga.engine.memory.Block.GRANULE_SHIFT;
import static dev.virga.engine.memory.Block.NIL;

/**
 * A coalescing allocator over some of the pages, in the manner of TLSF: free blocks wait in bins by
 * size, a bitmap finds the smallest bin that will do, and a freed block joins its free neighbours.
 * All of it takes constant time.
 *
 * <pre>
 * tag: | granules (14 bits) | previous is free | free |
 *
 *        0     4      8          12                 end
 *        +-----+------+----------+----------+-//-+----------+
 * free   | tag | next | previous | granules |    | granules |
 *        +-----+------+----------+----------+-//-+----------+
 * </pre>
 *
 * <p>A free block can outgrow the tag, so it holds its size twice, once for each neighbour. The
 * exception is a <em>crumb</em> of one granule, which is in no bin and only waits to be joined.
 * Crumbs let every request get exactly the size it asked for.
 *
 * <p>Sizes here are in granules, so adding one to a ref gives the next block's ref. Callers hold
 * {@link #lock}, except where a method says that it gives an estimate.
 */
final class Arena {
  private static final int FREE = 1;
  private static final int PREVIOUS_FREE = 2;
  private static final int FLAG_BITS = 2;

  private static final int NEXT_OFFSET = 4;
  private static final int PREVIOUS_OFFSET = NEXT_OFFSET + Integer.BYTES;
  private static final int SIZE_OFFSET = PREVIOUS_OFFSET + Integer.BYTES;

  /** Each power of two is cut into 16 bins, so that sizes within a bin differ by at most 6%. */
  private static final int SUB_BITS = 4;

  private static final int BINS = 256;

  final SpinningLock lock = new SpinningLock();

  private final Memory memory;
  private final int[] heads = new int[BINS];
  private final long[] occupied = new long[BINS / Long.SIZE];
  private final int[] scatteredGranulesByPage = new int[Memory.MAX_PAGES];
  private long scatteredGranules;
  private long freeGranules;

  Arena(Memory memory) {
    this.memory = memory;
  }

  static int granulesIn(int tag) {
    return (tag & 0xFFFF) >>> FLAG_BITS;
  }

  /** Takes over a zeroed page. Its last granule stays behind as a block in use, of size 0. */
  void addPage(int firstRef, int bytes) {
    int granules = (bytes >> GRANULE_SHIFT) - 2;
    freeGranules += granules;
    release(firstRef + 1, granules);
  }

  /** An estimate, without the lock. */
  long freeBytes() {
    return freeGranules * GRANULE;
  }

  /** What is free in holes smaller than a clearing would make. An estimate, without the lock. */
  long scatteredBytes() {
    return scatteredGranules * GRANULE;
  }

  int scatteredBytesIn(int pageNumber) {
    return scatteredGranulesByPage[pageNumber] * GRANULE;
  }

  /** An estimate, without the lock; false only if {@link #allocate} would fail. */
  boolean mayFit(int granules) {
    return occupiedFrom(binOf(granules)) >= 0;
  }

  boolean fits(int granules) {
    return find(granules) != NIL;
  }

  int allocate(int granules) {
    int ref = find(granules);
    if (ref != NIL) {
      take(ref, granules);
    }
    return ref;
  }

  /** About the largest block there is, cut to {@code most}; NIL if it is below {@code least}. */
  int allocateLargest(int least, int most) {
    for (int word = occupied.length - 1; word >= 0; word--) {
      if (occupied[word] != 0) {
        int ref = heads[word * Long.SIZE + 63 - Long.numberOfLeadingZeros(occupied[word])];
        int granules = Math.min(granulesOf(ref), most);
        if (granules < least) {
          return NIL;
        }
        take(ref, granules);
        return ref;
      }
    }
    return NIL;
  }

  void free(int ref) {
    int tag = tag(ref);
    if ((tag & FREE) != 0) {
      throw new IllegalStateException("block " + ref + " is freed twice");
    }
    int granules = granulesIn(tag);
    freeGranules += granules;
    if (isFree(ref + granules)) {
      granules += unlist(ref + granules);
    }
    int start = ref;
    if ((tag & PREVIOUS_FREE) != 0) {
      start -= memory.getInt(ref, -Integer.BYTES);
      granules += unlist(start);
    }
    release(start, granules);
  }

  /** Marks the first {@code granules} of a free block as in use. */
  void take(int ref, int granules) {
    int rest = unlist(ref) - granules;
    pin(ref, granules);
    freeGranules -= granules;
    if (rest > 0) {
      release(ref + granules, rest);
    } else {
      setTag(ref + granules, tag(ref + granules) & ~PREVIOUS_FREE);
    }
  }

  /** Frees what a block in use has beyond this size. */
  void trim(int ref, int granules) {
    int rest = granulesOf(ref) - granules;
    if (rest > 0) {
      setSize(ref, granules);
      setTag(ref + granules, rest << FLAG_BITS);
      free(ref + granules);
    }
  }

  /** Makes one of two blocks in use, and returns its size. */
  int joinWithNext(int ref) {
    int granules = granulesOf(ref) + granulesOf(ref + granulesOf(ref));
    setSize(ref, granules);
    return granules;
  }

  /** Moves the block in use that follows a pinned one in front of it, and returns the pinned. */
  int swapWithNext(int pinned) {
    int pinnedGranules = granulesOf(pinned);
    int granules = granulesOf(pinned + pinnedGranules);
    memory.copy(pinned + pinnedGranules, pinned, granules << GRANULE_SHIFT);
    setSize(pinned, granules);
    pin(pinned + granules, pinnedGranules);
    return pinned + granules;
  }

  boolean isFree(int ref) {
    return (tag(ref) & FREE) != 0;
  }

  /** Of a block, free or not; 0 at the end of a page. */
  int granulesOf(int ref) {
    int tag = tag(ref);
    return tag == FREE ? memory.getInt(ref, SIZE_OFFSET) : granulesIn(tag);
  }

  private int find(int granules) {
    int bin = binOf(granules);
    if (heads[bin] != NIL && granulesOf(heads[bin]) >= granules) {
      return heads[bin];
    }
    int larger = occupiedFrom(bin + 1);
    return larger < 0 ? NIL : heads[larger];
  }

  /** Files a run as free. Neither of its neighbours is. */
  private void release(int ref, int granules) {
    countScattered(ref, granules, 1);
    memory.putInt(ref + granules, -Integer.BYTES, granules);
    setTag(ref + granules, tag(ref + granules) | PREVIOUS_FREE);
    if (granules == 1) {
      setTag(ref, 1 << FLAG_BITS | FREE);
      return;
    }
    int bin = binOf(granules);
    int next = heads[bin];
    setTag(ref, FREE);
    memory.putInt(ref, NEXT_OFFSET, next);
    memory.putInt(ref, PREVIOUS_OFFSET, NIL);
    memory.putInt(ref, SIZE_OFFSET, granules);
    if (next != NIL) {
      memory.putInt(next, PREVIOUS_OFFSET, ref);
    }
    heads[bin] = ref;
    occupied[bin / Long.SIZE] |= 1L << bin;
  }

  /** Takes a free block out of its bin, and returns its size. */
  private int unlist(int ref) {
    int granules = granulesOf(ref);
    countScattered(ref, granules, -1);
    if (granules == 1) {
      return granules;
    }
    int next = memory.getInt(ref, NEXT_OFFSET);
    int previous = memory.getInt(ref, PREVIOUS_OFFSET);
    if (next != NIL) {
      memory.putInt(next, PREVIOUS_OFFSET, previous);
    }
    if (previous != NIL) {
      memory.putInt(previous, NEXT_OFFSET, next);
    } else {
      int bin = binOf(granules);
      heads[bin] = next;
      if (next == NIL) {
        occupied[bin / Long.SIZE] &= ~(1L << bin);
      }
    }
    return granules;
  }

  private int occupiedFrom(int bin) {
    long mask = -1L << bin;
    for (int word = bin / Long.SIZE; word < occupied.length; word++) {
      long bits = occupied[word] & mask;
      if (bits != 0) {
        return word * Long.SIZE + Long.numberOfTrailingZeros(bits);
      }
      mask = -1L;
    }
    return -1;
  }

  private static int binOf(int granules) {
    int shift = Math.max(0, 31 - Integer.numberOfLeadingZeros(granules) - SUB_BITS);
    return (shift << SUB_BITS) + (granules >> shift);
  }

  private void countScattered(int hole, int granules, int sign) {
    if (granules < Clearing.GOAL_GRANULES) {
      scatteredGranules += (long) sign * granules;
      scatteredGranulesByPage[Block.pageNumber(hole)] += sign * granules;
    }
  }

  /** The kind goes too, so that the last user's label is not taken for the next one's. */
  private void pin(int ref, int granules) {
    setTag(ref, granules << FLAG_BITS);
    memory.page(ref).putShort(Block.base(ref) + Block.KIND_OFFSET, Block.PINNED);
  }

  private void setSize(int ref, int granules) {
    setTag(ref, granules << FLAG_BITS | (tag(ref) & PREVIOUS_FREE));
  }

  private int tag(int ref) {
    return memory.page(ref).getChar(Block.base(ref));
  }

  private void setTag(int ref, int tag) {
    memory.page(ref).putChar(Block.base(ref), (char) tag);
  }

  /** Of the block of this many bytes. */
  static int granulesFor(int bytes) {
    return Block.sizeFor(bytes) >> GRANULE_SHIFT;
  }
}
