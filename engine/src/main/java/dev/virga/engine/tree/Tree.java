package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Memory;
import org.jspecify.annotations.Nullable;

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
  /** Hears of each write, while the tree is as it was before. */
  public interface Listener {
    /** Once nothing can keep it from being made. */
    void inserting(int rank, Entry entry);

    /** It may move the cursor. */
    void removing(int rank, int count);
  }

  /** The most that one insert adds to a tree, apart from a chain. */
  public static final int MAX_GROWTH_BYTES = 4096;

  private final Allocator allocator;
  private final Memory memory;
  private final TreeNode fresh;
  private final TreeNode sibling;

  private @Nullable Listener listener;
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

  public void setListener(@Nullable Listener listener) {
    this.listener = listener;
  }

  /** Inserts before the cursor, which must be where the entry belongs. */
  public void insert(Entry entry, Keying keying) {
    if (entry.isChained()) {
      allocator.reserveChain(entry.value().length());
    }
    Shape needs = Shape.ofLeaf(keying, entry);
    int entryBytes = entry.encodedBytes(keying);
    if (isEmpty()) {
      plant(needs, entryBytes);
    }
    widenBranches(Shape.keyBytesOf(keying, entry));
    while (!path[depth].hasRoomFor(entryBytes) || !isWideEnough(needs)) {
      makeRoom(needs, entryBytes, entry.key());
      widenBranches(Shape.keyBytesOf(keying, entry));
    }
    if (listener != null) {
      listener.inserting(rankOfSlot(), entry);
    }
    int chain = NIL;
    if (entry.isChained()) {
      chain = allocator.fillChain(entry.value(), owner);
      addBytes(Chain.footprint(memory, chain));
    }
    path[depth].insert(slots[depth], entry, chain);
    addElements(1);
    edits++;
    if (slots[depth] == 0) {
      lowerSeparator(entry.key());
    }
  }

  /** Replaces the element at the cursor with one of the same key. */
  public void replace(Entry entry) {
    TreeNode leaf = path[depth];
    if (!entry.isChained()
        && entry().storedValue().length() == entry.value().length()
        && isWideEnough(Shape.ofLeaf(leaf.keying(), entry))) {
      if (listener != null) {
        listener.inserting(rank(), entry);
        listener.removing(rank() + 1, 1);
      }
      leaf.overwrite(slots[depth], entry, NIL);
      edits++;
      return;
    }
    int rank = rank();
    insert(entry, leaf.keying());
    remove(rank + 1, 1);
  }

  /** Removes {@code count} elements, from {@code rank} upwards. */
  public void remove(int rank, int count) {
    if (listener != null && count > 0) {
      listener.removing(rank, count);
    }
    for (int left = count; left > 0; ) {
      seekRank(rank);
      TreeNode leaf = path[depth];
      int first = slots[depth];
      int taken = Math.min(left, leaf.count - first);
      for (int i = first; i < first + taken; i++) {
        if (leaf.isChained(i)) {
          addBytes(-Chain.free(memory, leaf.chain(i)));
        }
      }
      leaf.removeSlots(first, taken);
      addElements(-taken);
      edits++;
      tidy(depth, rank == 0 || rank == size() || taken < left);
      left -= taken;
    }
  }

  private void plant(Shape shape, int entryBytes) {
    int ref = allocator.block(TreeNode.HEADER_BYTES + shape.slotBytes() + entryBytes);
    addBytes(path[0].format(ref, shape, owner).size());
    pointerTo(0).set(ref);
    depth = 0;
    slots[0] = 0;
  }

  private boolean isWideEnough(Shape needs) {
    TreeNode leaf = path[depth];
    return leaf.keyBytes() >= needs.keyBytes()
        && Shape.eflagBytes(leaf.code) >= needs.eflagBytes()
        && (leaf.hasDistances() || Shape.entryBytes(leaf.code) == needs.entryBytes());
  }

  /** A branch has room for any key that has been under it, so that any can become a separator. */
  private void widenBranches(int keyBytes) {
    for (int level = 0; level < depth; level++) {
      if (path[level].keyBytes() < keyBytes) {
        Shape shape = Shape.ofBranch(path[level].keying(), keyBytes);
        moveTo(level, allocator.block(path[level].usedBytesAs(shape)), shape);
      }
    }
  }

  /** Takes one step towards room for an entry at the cursor. */
  private void makeRoom(Shape needs, int entryBytes, SortKey key) {
    TreeNode leaf = path[depth];
    Shape shape = leaf.shape().union(needs);
    int used = leaf.usedBytesAs(shape);
    int needed = shape.slotBytes() + entryBytes;
    boolean atEdge = atEnd() || atStart();
    if (used + needed <= leaf.maxSize() && leaf.count < leaf.maxCount()) {
      moveTo(depth, allocator.block(leafSizeFor(used, needed, atEdge)), shape);
    } else if (atEdge && hasRoomInParent(depth)) {
      addEdgeLeaf(
          leafSizeFor(TreeNode.HEADER_BYTES, needs.slotBytes() + entryBytes, true), needs, key);
    } else {
      int rank = rank();
      split(depth);
      seekRank(rank);
    }
  }

  /**
   * Rounds up to one of 16 sizes in each doubling. So not every insert copies the leaf, and the
   * hole that it leaves suits another. Lists and timelines grow at one leaf only, so that one can
   * have more at little cost to the whole.
   */
  private int leafSizeFor(int usedBytes, int needed, boolean atEdge) {
    int least = usedBytes + needed;
    int step = Integer.highestOneBit(least) / 16;
    long wanted = least + (atEdge ? bytes() / 64 : 0);
    int size = (int) Math.min((wanted + step - 1) / step * step, path[depth].maxSize());
    return size - least < needed ? least : size;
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
    return level > 0 && path[level - 1].hasRoomFor(0);
  }

  /** Leaves the full leaf full, and moves the cursor into a new one beside it. */
  private void addEdgeLeaf(int size, Shape shape, SortKey key) {
    int ref = allocator.block(size);
    TreeNode parent = path[depth - 1];
    if (slots[depth] == 0) {
      parent.setKey(0, path[depth].key(0));
    } else {
      slots[depth - 1]++;
    }
    parent.insertChild(slots[depth - 1], key, ref, 0);
    addBytes(path[depth].format(ref, shape, owner).size());
    slots[depth] = 0;
  }

  /** Halves a node, or else takes one step towards room for that in its parent. */
  private void split(int level) {
    if (hasRoomInParent(level)) {
      halve(level);
    } else if (level == 0) {
      Shape shape = Shape.ofBranch(path[0].keying(), path[0].keyBytes());
      int ref = allocator.block(TreeNode.HEADER_BYTES + 2 * shape.slotBytes());
      format(ref, shape).insertChild(0, SortKey.of(0), root(), size());
      pointerTo(0).set(ref);
    } else if (path[level - 1].count < path[level - 1].maxCount()) {
      TreeNode parent = path[level - 1];
      int size = Math.min(parent.size() + 4 * parent.slotBytes, parent.maxSize());
      moveTo(level - 1, allocator.block(size), parent.shape());
    } else {
      split(level - 1);
    }
  }

  private void halve(int level) {
    TreeNode node = path[level];
    int middle = node.count / 2;
    Shape shape = node.leastShape(middle, node.count);
    int rightBytes =
        node.usedBytesAs(shape) - middle * shape.slotBytes() - node.entryBytesBefore(middle);
    int rightWeight = node.weightBefore(node.count) - node.weightBefore(middle);
    TreeNode right = format(allocator.block(rightBytes), shape);
    right.append(node, middle, node.count);
    path[level - 1].addWeight(slots[level - 1], -rightWeight);
    path[level - 1].insertChild(slots[level - 1] + 1, right.key(0), right.ref, rightWeight);
    node.removeSlots(middle, right.count);
    shrink(level);
  }

  /** An entry at the start of a leaf may be smaller than the branches above believe. */
  private void lowerSeparator(SortKey key) {
    int level = depth - 1;
    while (level >= 0 && slots[level] == 0) {
      level--;
    }
    if (level >= 0) {
      path[level].setKey(slots[level], key);
    }
  }

  /**
   * Gives back what a node that lost slots no longer needs.
   *
   * @param losesMore whether more of it is likely to go, as at the end of a queue or timeline
   */
  private void tidy(int level, boolean losesMore) {
    TreeNode node = path[level];
    if (level == 0 && node.count <= (node.isLeaf() ? 0 : 1)) {
      pointerTo(0).set(node.count == 0 ? NIL : node.child(0));
      discard(node);
    } else if (node.count == 0) {
      discard(node);
      path[level - 1].removeSlots(slots[level - 1], 1);
      tidy(level - 1, losesMore);
    } else if (level > 0 && node.usedBytes() < node.maxSize() / 4 && mergeWithSibling(level)) {
      tidy(level - 1, losesMore);
    } else if (node.size() - Block.sizeFor(node.usedBytes()) > spareBytesAllowed(node, losesMore)) {
      shrink(level);
    }
  }

  /** More than growth would add, so that a leaf is not copied to and fro. */
  private long spareBytesAllowed(TreeNode node, boolean losesMore) {
    int used = node.usedBytes();
    if (losesMore || !node.isLeaf()) {
      return used;
    }
    return Math.min(used, used / 8 + used / node.count + (isEdgeLeaf() ? bytes() / 64 : 0));
  }

  private boolean isEdgeLeaf() {
    boolean first = true;
    boolean last = true;
    for (int level = 0; level < depth; level++) {
      first &= slots[level] == 0;
      last &= slots[level] == path[level].count - 1;
    }
    return first || last;
  }

  private boolean mergeWithSibling(int level) {
    TreeNode parent = path[level - 1];
    if (parent.count == 1) {
      return false;
    }
    int leftSlot = Math.max(0, slots[level - 1] - 1);
    boolean isLeft = leftSlot == slots[level - 1];
    TreeNode left = isLeft ? path[level] : sibling.wrap(parent.child(leftSlot));
    TreeNode right = isLeft ? sibling.wrap(parent.child(leftSlot + 1)) : path[level];
    // A branch takes its parent's width, since it gets a separator from there.
    Shape shape = left.isLeaf() ? left.shape().union(right.shape()) : parent.shape();
    int size = left.usedBytesAs(shape) + right.usedBytesAs(shape) - TreeNode.HEADER_BYTES;
    boolean fits =
        left.count + right.count <= left.maxCount() * 3 / 4
            && (!left.isLeaf() || size <= left.maxSize() * 3 / 4);
    int ref = fits ? allocator.tryBlock(size) : NIL;
    if (ref == NIL) {
      return false;
    }
    TreeNode merged = format(ref, shape);
    merged.append(left, 0, left.count);
    merged.append(right, 0, right.count);
    if (!merged.isLeaf()) {
      merged.setKey(left.count, parent.key(leftSlot + 1));
    }
    parent.childPointer(leftSlot).set(ref);
    parent.addWeight(leftSlot, parent.weight(leftSlot + 1));
    parent.removeSlots(leftSlot + 1, 1);
    discard(left);
    discard(right);
    return true;
  }

  /** A move frees one large hole, which is of more use than the end of a block. */
  private void shrink(int level) {
    TreeNode node = path[level];
    Shape shape = node.leastShape(0, node.count);
    int ref = allocator.tryBlock(node.usedBytesAs(shape));
    if (ref == NIL) {
      int sizeBefore = node.size();
      node.trim();
      addBytes(node.size() - sizeBefore);
    } else {
      moveTo(level, ref, shape);
    }
  }

  /** Copies a node of the path into a new block. */
  private void moveTo(int level, int ref, Shape shape) {
    TreeNode node = path[level];
    format(ref, shape).append(node, 0, node.count);
    pointerTo(level).set(ref);
    discard(node);
    node.wrap(ref);
  }

  private TreeNode format(int ref, Shape shape) {
    addBytes(fresh.format(ref, shape, owner).size());
    return fresh;
  }

  private void discard(TreeNode node) {
    addBytes(-node.size());
    memory.free(node.ref);
  }
}
