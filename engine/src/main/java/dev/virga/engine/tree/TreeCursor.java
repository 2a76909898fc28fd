package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Pointer;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Reads a b+tree that finds an element by position as cheaply as by key.
 *
 * <p>A branch holds the number of elements under each child, so one descent finds a rank or sums
 * one up. The price is that every insert and removal adjusts one count on each level. Nodes have no
 * links to siblings or parents, so each has just one pointer to it and is cheap to move.
 *
 * <p>The tree's anchor lies in its item:
 *
 * <pre>
 * 0      4      8                    12
 * +------+------+--------------------+
 * | root | size | granules, all told |
 * +------+------+--------------------+
 * </pre>
 *
 * <p>After a seek the cursor is on an element, or at the end. Callers hold the item's shard lock.
 */
public class TreeCursor {
  private static final int SIZE_OFFSET = Integer.BYTES;
  private static final int BYTES_OFFSET = SIZE_OFFSET + Integer.BYTES;
  public static final int ANCHOR_BYTES = BYTES_OFFSET + Integer.BYTES;

  /** Only a full root deepens a tree, and it takes 32 times the inserts each time. */
  static final int MAX_DEPTH = 14;

  /** The nodes from the root down to {@link #depth}, and the slot taken in each. */
  final TreeNode[] path = new TreeNode[MAX_DEPTH];

  final int[] slots = new int[MAX_DEPTH];
  private final EntryView view;
  int depth;

  @SuppressWarnings("NullAway.Init") // Set by open, before any other call.
  private ByteBuffer anchorPage;

  private int anchor;

  public TreeCursor(Memory memory) {
    Arrays.setAll(path, unused -> new TreeNode(memory));
    view = new EntryView(memory);
  }

  public static void formatAnchor(ByteBuffer page, int anchor) {
    page.putLong(anchor, 0).putInt(anchor + BYTES_OFFSET, 0);
  }

  /** For an anchor that has been copied, so that its nodes are not freed with it. */
  public static void forgetRoot(ByteBuffer page, int anchor) {
    page.putInt(anchor, NIL);
  }

  public static int rootAt(ByteBuffer page, int anchor) {
    return page.getInt(anchor);
  }

  public static long bytesAt(ByteBuffer page, int anchor) {
    return Integer.toUnsignedLong(page.getInt(anchor + BYTES_OFFSET)) * Block.GRANULE;
  }

  public final void open(ByteBuffer page, int anchor) {
    this.anchorPage = page;
    this.anchor = anchor;
  }

  public final int size() {
    return anchorPage.getInt(anchor + SIZE_OFFSET);
  }

  public final boolean isEmpty() {
    return root() == NIL;
  }

  /** The memory of all nodes and chains. */
  public final long bytes() {
    return bytesAt(anchorPage, anchor);
  }

  public final boolean atEnd() {
    return isEmpty() || slots[depth] == path[depth].count;
  }

  /** The element that the cursor is on. */
  public final EntryView entry() {
    return view.wrap(path[depth], slots[depth]);
  }

  /** The number of that element, in a tree that is keyed by number. */
  public final long sortKey() {
    return path[depth].number(slots[depth]);
  }

  /** The number of elements before the cursor. */
  public final int rank() {
    return atEnd() ? size() : rankOfSlot();
  }

  /** The same for a slot that is about to be filled, which may be the first of an empty leaf. */
  final int rankOfSlot() {
    int rank = 0;
    for (int level = 0; level <= depth; level++) {
      rank += path[level].weightBefore(slots[level]);
    }
    return rank;
  }

  /** Goes to the element with this rank, or to the end for {@link #size}. */
  public final void seekRank(int rank) {
    if (isEmpty()) {
      return;
    }
    int rest = rank;
    int total = size();
    TreeNode node = enterRoot();
    while (!node.isLeaf()) {
      int slot;
      // Summing from the nearer end makes both ends of a list or timeline cheap.
      if (rest <= total / 2) {
        for (slot = 0; rest >= node.weight(slot) && slot < node.count - 1; slot++) {
          rest -= node.weight(slot);
        }
      } else {
        slot = node.count - 1;
        int before = total - node.weight(slot);
        while (before > rest) {
          before -= node.weight(--slot);
        }
        rest -= before;
      }
      total = node.weight(slot);
      node = descend(slot);
    }
    slots[depth] = rest;
  }

  /** Goes to the first element whose number is at least this one, unsigned. */
  public final void seek(long number) {
    seekFrom(SortKey.of(number));
  }

  /** Goes to the first element that is not below this key. */
  public final void seekFrom(SortKey key) {
    if (isEmpty()) {
      return;
    }
    TreeNode node = enterRoot();
    while (!node.isLeaf()) {
      node = descend(node.lowerBound(key, 1) - 1);
    }
    slots[depth] = node.lowerBound(key, 0);
    if (slots[depth] == node.count && enterNextLeaf() && key.name().length() > SortKey.MAX_BYTES) {
      seekAmongTies(key.name());
    }
  }

  /** As {@link #seekFrom}, and tells whether that element has this very key. */
  public final boolean seek(SortKey key) {
    seekFrom(key);
    if (atEnd()) {
      return false;
    }
    return key.name().isEmpty() ? sortKey() == key.first() : compareName(key.name()) == 0;
  }

  /**
   * Steps on until an element passes the test, or else to the leaf's last in that direction.
   *
   * @return the steps taken; or if none passed, their complement, which is negative
   */
  public final int stepToMatch(EflagTest test, boolean backwards) {
    int left = backwards ? slots[depth] : path[depth].count - 1 - slots[depth];
    int failures = path[depth].failures(slots[depth], backwards, test);
    int steps = Math.min(failures, left);
    slots[depth] += backwards ? -steps : steps;
    return failures > left ? ~steps : steps;
  }

  /** Steps on from an element, and tells whether there was another. */
  public final boolean next() {
    return ++slots[depth] < path[depth].count || enterNextLeaf();
  }

  /** Steps back, from the end too, and tells whether there was an element. */
  public final boolean previous() {
    int level = depth;
    while (slots[level] == 0) {
      if (level-- == 0) {
        return false;
      }
    }
    slots[level]--;
    for (; level < depth; level++) {
      slots[level + 1] = path[level + 1].wrap(path[level].child(slots[level])).count - 1;
    }
    return true;
  }

  /**
   * Fetches the values of up to so many elements, from the cursor's on and within its leaf, and
   * returns how many those are.
   */
  public final int fetchAhead(int most, boolean backwards) {
    int slot = slots[depth];
    int count = Math.min(most, backwards ? slot + 1 : path[depth].count - slot);
    int from = backwards ? slot + 1 - count : slot;
    path[depth].fetchEntries(from, from + count);
    return count;
  }

  public final boolean step(boolean backwards) {
    return backwards ? previous() : next();
  }

  /**
   * Branches cannot tell names apart that share their first 31 bytes. Those are bisected by rank:
   * O(log² n).
   */
  private void seekAmongTies(Slice name) {
    if (compareName(name) >= 0) {
      return;
    }
    int low = rank() + 1;
    int high = size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      seekRank(middle);
      if (compareName(name) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    seekRank(low);
  }

  private int compareName(Slice name) {
    return path[depth].compareName(slots[depth], name);
  }

  private boolean enterNextLeaf() {
    int level = depth - 1;
    while (level >= 0 && slots[level] == path[level].count - 1) {
      level--;
    }
    if (level < 0) {
      return false;
    }
    slots[level]++;
    for (; level < depth; level++) {
      path[level + 1].wrap(path[level].child(slots[level]));
      slots[level + 1] = 0;
    }
    return true;
  }

  private TreeNode enterRoot() {
    depth = 0;
    return path[0].wrap(root());
  }

  private TreeNode descend(int slot) {
    slots[depth] = slot;
    int child = path[depth].child(slot);
    path[++depth].enter(child);
    return path[depth];
  }

  final int root() {
    return rootAt(anchorPage, anchor);
  }

  /** What points at the node on this level of the path. */
  final Pointer pointerTo(int level) {
    return level == 0
        ? new Pointer(anchorPage, anchor)
        : path[level - 1].childPointer(slots[level - 1]);
  }

  /** Counts elements in or out along the whole path. */
  final void addElements(int change) {
    anchorPage.putInt(anchor + SIZE_OFFSET, size() + change);
    for (int level = 0; level < depth; level++) {
      path[level].addWeight(slots[level], change);
    }
  }

  final void addBytes(long change) {
    anchorPage.putInt(anchor + BYTES_OFFSET, (int) ((bytes() + change) / Block.GRANULE));
  }
}
