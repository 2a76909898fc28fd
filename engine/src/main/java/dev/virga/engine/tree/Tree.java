package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Memory;

/**
 * A {@link TreeCursor} that also writes.
 *
 * <p>Memory can run out at any allocation. So an insert makes its room in small steps, each of
 * which turns a valid tree into a valid tree with the same elements, and only then adds the entry.
 * A {@link NoRoom} therefore needs no undoing. Removal never fails: it needs no memory to give some
 * back.
 *
 * <p>After a write the cursor is nowhere.
 */
public final class Tree extends TreeCursor {
  /** The most that one insert adds to a tree, apart from a chain. */
  public static final int MAX_GROWTH_BYTES = 4096;

  private final Allocator allocator;
  private final Memory memory;
  private final TreeNode fresh;
  private final TreeNode sibling;
  private final byte[] scratch = new byte[TreeNode.MAX_LEAF_BYTES];
  private int owner;
  private int edits;

  public Tree(Allocator allocator) {
    super(allocator.memory());
    this.allocator = allocator;
    this.memory = allocator.memory();
    this.fresh = new TreeNode(memory);
    this.sibling = new TreeNode(memory);
  }

  /** Differs after each write through this object. */
  public int edits() {
    return edits;
  }

  /** Names the hash that new blocks are labelled with. */
  public void setOwner(int owner) {
    this.owner = owner;
  }

  /**
   * Inserts before the cursor, which must be where the entry belongs.
   *
   * @param keying matters only to an empty tree
   */
  public void insert(Entry entry, Keying keying) {
    if (entry.isChained()) {
      allocator.reserveChain(entry.value().length());
    }
    int encodedBytes = entry.encodedBytes();
    int needed = TreeNode.leafSlotBytes(keying) + encodedBytes;
    if (isEmpty()) {
      plant(keying, needed);
    }
    while (path[depth].gapBytes() < needed) {
      makeRoom(needed, entry.sortKey());
    }
    TreeNode leaf = path[depth];
    int chain = NIL;
    if (entry.isChained()) {
      chain = allocator.fillChain(entry.value(), owner);
      leaf.adopt(chain);
      addBytes(Chain.footprint(memory, chain));
    }
    entry.encode(leaf.page(), leaf.insertEntry(slots[depth], entry.sortKey(), encodedBytes), chain);
    addElements(1);
    edits++;
    if (slots[depth] == 0) {
      lowerSeparator(entry.sortKey());
    }
  }

  /** Replaces the element at the cursor with one of the same key. */
  public void replace(Entry entry) {
    EntryView old = entry();
    if (old.chain() == NIL && !entry.isChained() && old.encodedBytes() == entry.encodedBytes()) {
      entry.encode(path[depth].page(), old.start(), NIL);
      edits++;
      return;
    }
    int rank = rank();
    insert(entry, path[depth].keying());
    remove(rank + 1, 1);
  }

  /** Removes {@code count} elements, from {@code rank} upwards. */
  public void remove(int rank, int count) {
    for (int left = count; left > 0; ) {
      seekRank(rank);
      TreeNode leaf = path[depth];
      int first = slots[depth];
      int taken = Math.min(left, leaf.count() - first);
      int entryBytes = 0;
      for (int i = first; i < first + taken; i++) {
        entryBytes += view.wrap(leaf, i).encodedBytes();
        if (view.chain() != NIL) {
          addBytes(-Chain.free(memory, view.chain()));
        }
      }
      leaf.removeSlots(first, taken, entryBytes);
      addElements(-taken);
      edits++;
      tidy(depth, rank == 0 || rank == size() || taken < left);
      left -= taken;
    }
  }

  private void plant(Keying keying, int needed) {
    int ref = allocator.block(TreeNode.HEADER_BYTES + needed);
    addBytes(path[0].format(ref, true, keying, owner).size());
    pointerTo(0).set(ref);
    depth = 0;
    slots[0] = 0;
  }

  /** Takes one step towards a gap of {@code needed} bytes at the cursor. */
  private void makeRoom(int needed, long sortKey) {
    TreeNode leaf = path[depth];
    boolean atEdge = atEnd() || atStart();
    if (leaf.usedBytes() + needed <= leaf.maxSize()) {
      int size = leafSizeFor(leaf.usedBytes(), needed, atEdge);
      if (size <= leaf.size()) {
        repack(leaf, size);
      } else {
        moveTo(depth, allocator.block(size));
      }
    } else if (atEdge && hasRoomInParent(depth)) {
      addEdgeLeaf(leafSizeFor(TreeNode.HEADER_BYTES, needed, true), sortKey);
    } else {
      int rank = rank();
      split(depth);
      seekRank(rank);
    }
  }

  /**
   * Adds room for a few more entries like this one, so that not every insert copies the leaf. Lists
   * and timelines grow at one leaf only, so that one can have more at little cost to the whole.
   */
  private int leafSizeFor(int usedBytes, int needed, boolean atEdge) {
    int least = usedBytes + needed;
    long slack = Math.max(least / 12, atEdge ? bytes() / 64 : 0);
    return least + (int) Math.min(slack, path[depth].maxSize() - least) / needed * needed;
  }

  private boolean atStart() {
    for (int level = 0; level <= depth; level++) {
      if (slots[level] != 0) {
        return false;
      }
    }
    return true;
  }

  private boolean hasRoomInParent(int level) {
    return level > 0 && path[level - 1].gapBytes() >= TreeNode.BRANCH_SLOT_BYTES;
  }

  /** Leaves the full leaf full, and moves the cursor into a new one beside it. */
  private void addEdgeLeaf(int size, long sortKey) {
    int ref = allocator.block(size);
    TreeNode parent = path[depth - 1];
    if (slots[depth] == 0) {
      parent.setSortKey(0, path[depth].sortKey(0));
    } else {
      slots[depth - 1]++;
    }
    parent.insertChild(slots[depth - 1], sortKey, ref, 0);
    addBytes(path[depth].format(ref, true, parent.keying(), owner).size());
    slots[depth] = 0;
  }

  /** Halves a node, or else takes one step towards room for that in its parent. */
  private void split(int level) {
    if (hasRoomInParent(level)) {
      halve(level);
    } else if (level == 0) {
      int ref = allocator.block(TreeNode.HEADER_BYTES + 2 * TreeNode.BRANCH_SLOT_BYTES);
      addBytes(fresh.format(ref, false, path[0].keying(), owner).size());
      fresh.insertChild(0, 0, root(), size());
      pointerTo(0).set(ref);
    } else if (path[level - 1].size() < path[level - 1].maxSize()) {
      TreeNode parent = path[level - 1];
      int size = Math.min(parent.size() + 4 * TreeNode.BRANCH_SLOT_BYTES, parent.maxSize());
      moveTo(level - 1, allocator.block(size));
    } else {
      split(level - 1);
    }
  }

  private void halve(int level) {
    TreeNode node = path[level];
    int middle = node.count() / 2;
    int rightBytes = (node.count() - middle) * node.slotBytes();
    for (int i = middle; node.isLeaf() && i < node.count(); i++) {
      rightBytes += view.wrap(node, i).encodedBytes();
    }
    int rightWeight = node.weightBefore(node.count()) - node.weightBefore(middle);
    TreeNode right = formatLike(node, allocator.block(TreeNode.HEADER_BYTES + rightBytes));
    right.append(node, middle, node.count(), view);
    path[level - 1].addWeight(slots[level - 1], -rightWeight);
    path[level - 1].insertChild(slots[level - 1] + 1, right.sortKey(0), right.ref(), rightWeight);
    node.removeSlots(middle, right.count(), rightBytes - right.count() * node.slotBytes());
    shrink(level);
  }

  /** An entry at the start of a leaf may be smaller than the branches above believe. */
  private void lowerSeparator(long sortKey) {
    int level = depth - 1;
    while (level >= 0 && slots[level] == 0) {
      level--;
    }
    if (level >= 0) {
      path[level].setSortKey(slots[level], sortKey);
    }
  }

  /**
   * Gives back what a node that lost slots no longer needs.
   *
   * @param losesMore whether more of it is likely to go, as at the end of a queue or timeline
   */
  private void tidy(int level, boolean losesMore) {
    TreeNode node = path[level];
    if (level == 0 && node.count() <= (node.isLeaf() ? 0 : 1)) {
      pointerTo(0).set(node.count() == 0 ? NIL : node.child(0));
      discard(node);
    } else if (node.count() == 0) {
      discard(node);
      path[level - 1].removeSlots(slots[level - 1], 1, 0);
      tidy(level - 1, losesMore);
    } else if (level > 0 && node.usedBytes() < node.maxSize() / 4 && mergeWithSibling(level)) {
      tidy(level - 1, losesMore);
    } else if (node.size() - node.usedBytes() > spareBytesAllowed(node, losesMore)) {
      shrink(level);
    }
  }

  /** More than growth would add, so that a leaf is not copied to and fro. */
  private long spareBytesAllowed(TreeNode node, boolean losesMore) {
    int used = node.usedBytes();
    if (losesMore || !node.isLeaf()) {
      return used;
    }
    return Math.min(used, used / 8 + used / node.count() + (isEdgeLeaf() ? bytes() / 64 : 0));
  }

  private boolean isEdgeLeaf() {
    boolean first = true;
    boolean last = true;
    for (int level = 0; level < depth; level++) {
      first &= slots[level] == 0;
      last &= slots[level] == path[level].count() - 1;
    }
    return first || last;
  }

  private boolean mergeWithSibling(int level) {
    TreeNode parent = path[level - 1];
    if (parent.count() == 1) {
      return false;
    }
    int leftSlot = Math.max(0, slots[level - 1] - 1);
    boolean isLeft = leftSlot == slots[level - 1];
    TreeNode left = isLeft ? path[level] : sibling.wrap(parent.child(leftSlot));
    TreeNode right = isLeft ? sibling.wrap(parent.child(leftSlot + 1)) : path[level];
    int size = left.usedBytes() + right.usedBytes() - TreeNode.HEADER_BYTES;
    int ref = size > left.maxSize() * 3 / 4 ? NIL : allocator.tryBlock(size);
    if (ref == NIL) {
      return false;
    }
    if (!right.isLeaf()) {
      right.setSortKey(0, parent.sortKey(leftSlot + 1));
    }
    TreeNode merged = formatLike(left, ref);
    merged.append(left, 0, left.count(), view);
    merged.append(right, 0, right.count(), view);
    parent.childPointer(leftSlot).set(ref);
    parent.addWeight(leftSlot, parent.weight(leftSlot + 1));
    parent.removeSlots(leftSlot + 1, 1, 0);
    discard(left);
    discard(right);
    return true;
  }

  /** A move frees one large hole, which is of more use than the end of a block. */
  private void shrink(int level) {
    int ref = allocator.tryBlock(path[level].usedBytes());
    if (ref == NIL) {
      repack(path[level], path[level].usedBytes());
    } else {
      moveTo(level, ref);
    }
  }

  private void repack(TreeNode node, int size) {
    int sizeBefore = node.size();
    node.repack(size, view, scratch);
    addBytes(node.size() - sizeBefore);
  }

  /** Copies a node of the path into a new block, without its garbage. */
  private void moveTo(int level, int ref) {
    TreeNode node = path[level];
    formatLike(node, ref).append(node, 0, node.count(), view);
    pointerTo(level).set(ref);
    discard(node);
    node.wrap(ref);
  }

  private TreeNode formatLike(TreeNode model, int ref) {
    addBytes(fresh.format(ref, model.isLeaf(), model.keying(), owner).size());
    return fresh;
  }

  private void discard(TreeNode node) {
    addBytes(-node.size());
    memory.free(node.ref());
  }
}
