package dev.virga.engine.memory;

import java.nio.ByteBuffer;

/**
 * What all blocks share. A block is named by a 32-bit <em>ref</em>: its page in the high bits, and
 * its place in that page, in granules of 8 bytes, in the low ones.
 *
 * <pre>
 * 0     2      4       8
 * +-----+------+-------+-----
 * | tag | kind | owner | ...
 * +-----+------+-------+-----
 * </pre>
 *
 * <p>The tag is the allocator's. Kind and owner let the compactor work out who points at a block: a
 * kind that is not negative is the key length of an item, which names its owner by itself and uses
 * the rest as it likes; other blocks carry the hash of their item's key, or one that leads to their
 * shard.
 */
public final class Block {
  /** No block. Every page begins with an unused granule, so no real ref is 0. */
  public static final int NIL = 0;

  public static final int KIND_OFFSET = Short.BYTES;
  public static final int OWNER_OFFSET = KIND_OFFSET + Short.BYTES;
  public static final int HEADER_BYTES = OWNER_OFFSET + Integer.BYTES;

  public static final short LEAF = -1;
  public static final short BRANCH = -2;
  public static final short PIECE = -3;
  public static final short SEGMENT = -4;

  /** A block that cannot be moved, as every one is until it is labelled. */
  public static final short PINNED = -5;

  public static final int MAX_BYTES = 64 << 10;

  static final int GRANULE_SHIFT = 3;
  public static final int GRANULE = 1 << GRANULE_SHIFT;
  static final int PAGE_SHIFT = 21;
  static final int PAGE_BYTES = 1 << PAGE_SHIFT;
  static final int PLACE_BITS = PAGE_SHIFT - GRANULE_SHIFT;

  private Block() {}

  /** The size of the block that a request for this many bytes gets. */
  public static int sizeFor(int bytes) {
    return (bytes + GRANULE - 1) & -GRANULE;
  }

  /** The size of the block in use that starts at {@code base}. */
  public static int sizeAt(ByteBuffer page, int base) {
    return Arena.granulesIn(page.getShort(base)) << GRANULE_SHIFT;
  }

  /** Where a block starts in its page. */
  public static int base(int ref) {
    return (ref & ((1 << PLACE_BITS) - 1)) << GRANULE_SHIFT;
  }

  /** A ref for the granule at an offset in a block. Good only for a {@link Prefetcher}. */
  public static int refInto(int ref, int offset) {
    return ref + (offset >> GRANULE_SHIFT);
  }

  static int pageNumber(int ref) {
    return ref >>> PLACE_BITS;
  }
}
