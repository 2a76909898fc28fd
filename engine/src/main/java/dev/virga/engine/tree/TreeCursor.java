package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.Slice;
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
 * 0      4      8                  16
 * +------+------+------------------+
 * | root | size | bytes, all told  |
 * +------+------+------------------+
 * </pre>
 *
 * <p>After a seek the cursor is on an element, or at the end. Callers hold the item's shard lock.
 */
public class TreeCursor {
  private static final int SIZE_OFFSET = Integer.BYTES;
  private static final int BYTES_OFFSET = SIZE_OFFSET + Integer.BYTES;
  public static final int ANCHOR_BYTES = BYTES_OFFSET + Long.BYTES;

  /** Only a full root deepens a tree, and it takes 32 times the inserts each time. */
  static final int MAX_DEPTH = 14;

  /** The nodes from the root down to {@link #depth}, and the slot taken in each. */
  final TreeNode[] path = new TreeNode[MAX_DEPTH];

  final int[] slots = new int[MAX_DEPTH];
  final EntryView view;
  int depth;

  @SuppressWarnings("NullAway.Init") // Set by open, before any other call.
  private ByteBuffer anchorPage;

  private int anchor;

  public TreeCursor(Memory memory) {
    Arrays.setAll(path, unused -> new TreeNode(memory));
    view = new EntryView(memory);
  }

  public static void formatAnchor(ByteBuffer page, int anchor) {
    page.putLong(anchor, 0).putLong(anchor + BYTES_OFFSET, 0);
  }

  public static int rootAt(ByteBuffer page, int anchor) {
    return page.getInt(anchor);
  }

  public static long bytesAt(ByteBuffer page, int anchor) {
    return page.getLong(anchor + BYTES_OFFSET);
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
    return isEmpty() || slots[depth] == path[depth].count();
  }

  /** The element that the cursor is on. */
  public final EntryView entry() {
    return view.wrap(path[depth], slots[depth]);
  }

  /** The sort key of that element, without touching its entry. */
  public final long sortKey() {
    return path[depth].sortKey(slots[depth]);
  }

  /** The number of elements before the cursor. */
  public final int rank() {
    if (atEnd()) {
      return size();
    }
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
        for (slot = 0; rest >= node.weight(slot) && slot < node.count() - 1; slot++) {
          rest -= node.weight(slot);
        }
      } else {
        slot = node.count() - 1;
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

  /** Goes to the first element whose sort key is at least {@code key}, unsigned. */
  public final void seek(long key) {
    if (isEmpty()) {
      return;
    }
    TreeNode node = enterRoot();
    int guess = TreeNode.NO_GUESS;
    while (!node.isLeaf()) {
      int slot = node.lowerBound(key, 1) - 1;
      guess = node.guessIn(slot, key);
      node = descend(slot);
    }
    slots[depth] = node.lowerBoundNear(key, guess);
    if (slots[depth] == node.count()) {
      enterNextLeaf();
    }
  }

  /**
   * Goes to the first element that is not below this one, and tells whether it is equal.
   *
   * @param name empty unless the tree is keyed by name
   */
  public final boolean seek(long key, Slice name) {
    seek(key);
    if (atEnd() || sortKey() != key) {
      return false;
    }
    int order = name.isEmpty() ? 0 : entry().compareTail(name);
    return order >= 0 ? order == 0 : seekAmongTies(key, name);
  }

  /** Goes to the first element that is above this one. */
  public final void seekAbove(long key, Slice name) {
    if (seek(key, name)) {
      next();
    }
  }

  /** Steps on from an element, and tells whether there was another. */
  public final boolean next() {
    return ++slots[depth] < path[depth].count() || enterNextLeaf();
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
      slots[level + 1] = path[level + 1].wrap(path[level].child(slots[level])).count() - 1;
    }
    return true;
  }

  public final boolean step(boolean backwards) {
    return backwards ? previous() : next();
  }

  /** Names that share their first eight bytes are bisected by rank: O(log² n). */
  private boolean seekAmongTies(long key, Slice name) {
    int low = rank() + 1;
    int high = size();
    if (key != -1L) {
      seek(key + 1);
      high = rank();
    }
    while (low < high) {
      int middle = (low + high) >>> 1;
      seekRank(middle);
      int order = entry().compareTail(name);
      if (order == 0) {
        return true;
      } else if (order < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    seekRank(low);
    return false;
  }

  private boolean enterNextLeaf() {
    int level = depth - 1;
    while (level >= 0 && slots[level] == path[level].count() - 1) {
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
    return path[++depth].wrap(child);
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
    anchorPage.putLong(anchor + BYTES_OFFSET, bytes() + change);
  }
}
