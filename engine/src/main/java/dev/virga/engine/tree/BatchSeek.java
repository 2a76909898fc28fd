package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;
import static dev.virga.engine.tree.TreeNode.BRANCH_SLOT_BYTES;
import static dev.virga.engine.tree.TreeNode.HEADER_BYTES;

import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Prefetcher;
import java.nio.ByteBuffer;

/**
 * Seeks one sort key in up to 64 b+trees at once, a level at a time, so that their cache misses
 * overlap. It takes no lock, so a node may be garbage by the time it is read. It comes to no harm
 * by that, but the caller must find out whether to believe the result.
 *
 * <p>It reads nodes without a {@link TreeNode}, whose generality would cost a third more.
 */
public final class BatchSeek {
  private static final int LEAF_SLOT_BYTES = TreeNode.leafSlotBytes(Keying.NUMBER);

  private final Memory memory;
  private final Prefetcher prefetcher;
  private final int[] counts = new int[Long.SIZE];
  private final int[] indexes = new int[Long.SIZE];
  private final int[] guesses = new int[Long.SIZE];
  private final long[] sortKeys = new long[Long.SIZE];
  private final int[] entryRefs = new int[Long.SIZE];

  public BatchSeek(Memory memory, Prefetcher prefetcher) {
    this.memory = memory;
    this.prefetcher = prefetcher;
  }

  /**
   * Looks for the first sort key from {@code key} on, upwards or downwards.
   *
   * @param refs the trees' roots, or NIL; overwritten
   * @return a bit for each tree in which it was found. It is not if it lies in another leaf.
   */
  public long seek(int[] refs, int trees, long key, boolean descending) {
    for (int tree = 0; tree < trees; tree++) {
      guesses[tree] = TreeNode.NO_GUESS;
      prefetcher.add(refs[tree], 0);
    }
    long open = -1L >>> (Long.SIZE - trees);
    long found = 0;
    for (int level = 0; level < TreeCursor.MAX_DEPTH && open != 0; level++) {
      prefetcher.fetch();
      long branches = 0;
      int longest = 0;
      for (; open != 0; open &= open - 1) {
        int tree = Long.numberOfTrailingZeros(open);
        short kind = readHeader(tree, refs[tree]);
        if (kind == Block.BRANCH) {
          branches |= 1L << tree;
          longest = Math.max(longest, counts[tree]);
          indexes[tree] = 0;
        } else if (kind == Block.LEAF && searchLeaf(tree, refs[tree], key, descending)) {
          found |= 1L << tree;
        }
      }
      for (int step = Integer.highestOneBit(longest); step > 0; step >>>= 1) {
        bisectOnce(refs, branches, step, key);
      }
      for (open = branches; branches != 0; branches &= branches - 1) {
        int tree = Long.numberOfTrailingZeros(branches);
        refs[tree] = searchBranch(tree, refs[tree], key);
      }
    }
    return found;
  }

  public long sortKeyAt(int tree) {
    return sortKeys[tree];
  }

  /** A ref that points at the start of that element's entry, or just before it. */
  public int entryRefAt(int tree) {
    return entryRefs[tree];
  }

  /** Notes the node's count and returns its kind; or 0 if its slots would not lie in memory. */
  private short readHeader(int tree, int ref) {
    if (!memory.holds(ref, HEADER_BYTES)) {
      return 0;
    }
    short kind = memory.kindOf(ref);
    int count = TreeNode.countAt(memory.page(ref), Block.base(ref));
    counts[tree] = count;
    int slotBytes = kind == Block.LEAF ? LEAF_SLOT_BYTES : BRANCH_SLOT_BYTES;
    return count > 0 && memory.holds(ref, HEADER_BYTES + count * slotBytes) ? kind : 0;
  }

  /** Moves each index on by a step, if the slot there is below the key. The reads overlap. */
  private void bisectOnce(int[] refs, long branches, int step, long key) {
    for (long left = branches; left != 0; left &= left - 1) {
      int tree = Long.numberOfTrailingZeros(left);
      int probe = Math.min(indexes[tree] + step, counts[tree] - 1);
      int slot = Block.base(refs[tree]) + HEADER_BYTES + probe * BRANCH_SLOT_BYTES;
      long sortKey = memory.page(refs[tree]).getLong(slot);
      indexes[tree] += (probe - indexes[tree]) & SlotSearch.onesIfBelow(sortKey, key);
    }
  }

  /** The child to go on with, now on its way; NIL if the key itself may be in either of two. */
  private int searchBranch(int tree, int ref, long key) {
    ByteBuffer page = memory.page(ref);
    int first = Block.base(ref) + HEADER_BYTES;
    int last = counts[tree] - 1;
    int index = indexes[tree];
    int slot = first + index * BRANCH_SLOT_BYTES;
    if (index < last && page.getLong(slot + BRANCH_SLOT_BYTES) == key) {
      return NIL;
    }
    int child = TreeNode.childAt(page, slot);
    int guess = TreeNode.guessAt(page, slot, index, last, key);
    guesses[tree] = guess;
    prefetcher.add(child, 0);
    prefetcher.add(child, HEADER_BYTES + (guess - 1) * LEAF_SLOT_BYTES);
    prefetcher.add(child, HEADER_BYTES + (guess + 3) * LEAF_SLOT_BYTES);
    return child;
  }

  private boolean searchLeaf(int tree, int ref, long key, boolean descending) {
    ByteBuffer page = memory.page(ref);
    int base = Block.base(ref);
    int first = base + HEADER_BYTES;
    int count = counts[tree];
    int index =
        guesses[tree] < 0
            ? SlotSearch.bisect(page, first, LEAF_SLOT_BYTES, count, key)
            : SlotSearch.walk(page, first, LEAF_SLOT_BYTES, count, key, guesses[tree]);
    if (descending && (index == count || page.getLong(first + index * LEAF_SLOT_BYTES) != key)) {
      index--;
    }
    if (index < 0 || index == count) {
      return false;
    }
    int slot = first + index * LEAF_SLOT_BYTES;
    sortKeys[tree] = page.getLong(slot);
    entryRefs[tree] =
        Block.refInto(ref, Block.sizeAt(page, base) - page.getChar(slot + Long.BYTES));
    return true;
  }
}
