package dev.virga.engine.tree;

import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Pointer;
import java.nio.ByteBuffer;

/**
 * A movable view of one leaf or branch. A node is only as large as its content needs.
 *
 * <pre>
 * 0              8       10        12        14       15       16                            size
 * +--------------+-------+---------+---------+--------+--------+----------+-----+------------+
 * | block header | count | entries | garbage | keying | chains | slots -> | gap | <- entries |
 * +--------------+-------+---------+---------+--------+--------+----------+-----+------------+
 *
 * leaf slot:   | sort key (0, 4 or 8) | distance of its entry from the node's end (2) |
 * branch slot: | sort key (8) | child (4) | elements under that child (4) |
 * </pre>
 *
 * <p>Slots are in order and lie together, so a search touches few cache lines. Entries are in no
 * order: an insert adds one at the gap, and a removal leaves garbage until the leaf is next copied
 * or repacked. "Chains" is 0 if no value has ever lain outside the leaf.
 *
 * <p>A branch's sort key is no larger than any under its child, and no smaller than any to the
 * left. The one in slot 0 means nothing.
 */
final class TreeNode {
  private static final int COUNT_OFFSET = Block.HEADER_BYTES;
  private static final int ENTRY_BYTES_OFFSET = COUNT_OFFSET + Character.BYTES;
  private static final int GARBAGE_OFFSET = ENTRY_BYTES_OFFSET + Character.BYTES;
  private static final int KEYING_OFFSET = GARBAGE_OFFSET + Character.BYTES;
  private static final int CHAINS_OFFSET = KEYING_OFFSET + 1;
  static final int HEADER_BYTES = CHAINS_OFFSET + 1;

  private static final int CHILD_OFFSET = Long.BYTES;
  private static final int WEIGHT_OFFSET = CHILD_OFFSET + Integer.BYTES;
  static final int BRANCH_SLOT_BYTES = WEIGHT_OFFSET + Integer.BYTES;

  static final int NO_GUESS = -1;

  static final int MAX_LEAF_BYTES = 2048;
  private static final int MAX_BRANCH_BYTES = HEADER_BYTES + 64 * BRANCH_SLOT_BYTES;

  private final Memory memory;

  @SuppressWarnings("NullAway.Init") // Set by wrap, before any other call.
  private ByteBuffer page;

  private int ref;
  private int base;
  private int end;
  private int count;
  private int keyBytes;
  private int slotBytes;
  private boolean leaf;
  private boolean named;

  TreeNode(Memory memory) {
    this.memory = memory;
  }

  TreeNode wrap(int ref) {
    this.ref = ref;
    page = memory.page(ref);
    base = Block.base(ref);
    end = base + Block.sizeAt(page, base);
    count = countAt(page, base);
    leaf = page.getShort(base + Block.KIND_OFFSET) == Block.LEAF;
    Keying keying = keying();
    named = keying == Keying.NAME;
    keyBytes = leaf ? keying.keyBytes : Long.BYTES;
    slotBytes = leaf ? leafSlotBytes(keying) : BRANCH_SLOT_BYTES;
    return this;
  }

  /** Makes an empty node of a new block. */
  TreeNode format(int ref, boolean leaf, Keying keying, int owner) {
    memory.label(ref, leaf ? Block.LEAF : Block.BRANCH, owner);
    memory.page(ref).putLong(Block.base(ref) + COUNT_OFFSET, 0);
    memory.page(ref).put(Block.base(ref) + KEYING_OFFSET, keying.code());
    return wrap(ref);
  }

  static int leafSlotBytes(Keying keying) {
    return keying.keyBytes + Character.BYTES;
  }

  static int countAt(ByteBuffer page, int base) {
    return page.getChar(base + COUNT_OFFSET);
  }

  /** The first sort key of what may no longer be a leaf. */
  static long peekFirstKey(Memory memory, int leaf, Keying keying) {
    if (keying.keyBytes == 0 || !memory.holds(leaf, HEADER_BYTES + Long.BYTES)) {
      return 0;
    }
    return keying.keyBytes == Long.BYTES
        ? memory.page(leaf).getLong(Block.base(leaf) + HEADER_BYTES)
        : Integer.toUnsignedLong(memory.getInt(leaf, HEADER_BYTES));
  }

  static int childAt(ByteBuffer page, int slot) {
    return page.getInt(slot + CHILD_OFFSET);
  }

  /** As {@link #guessIn}, for the branch slot at this offset, and with this index. */
  static int guessAt(ByteBuffer page, int slot, int index, int lastIndex, long key) {
    int weight = page.getInt(slot + WEIGHT_OFFSET);
    if (index == 0 || index == lastIndex) {
      return index == 0 ? 0 : weight; // Only one bound is known, and new keys lie at the other.
    }
    return SlotSearch.interpolate(
        key, page.getLong(slot), page.getLong(slot + BRANCH_SLOT_BYTES), weight);
  }

  int ref() {
    return ref;
  }

  ByteBuffer page() {
    return page;
  }

  Keying keying() {
    return Keying.of(page.get(base + KEYING_OFFSET));
  }

  boolean isLeaf() {
    return leaf;
  }

  boolean isNamed() {
    return named;
  }

  int count() {
    return count;
  }

  int size() {
    return end - base;
  }

  int maxSize() {
    return leaf ? MAX_LEAF_BYTES : MAX_BRANCH_BYTES;
  }

  int slotBytes() {
    return slotBytes;
  }

  int gapBytes() {
    return end - field(ENTRY_BYTES_OFFSET) - slot(count);
  }

  /** The size that a copy without gap or garbage would have. */
  int usedBytes() {
    return size() - gapBytes() - field(GARBAGE_OFFSET);
  }

  long sortKey(int index) {
    if (keyBytes == Long.BYTES) {
      return page.getLong(slot(index));
    }
    return keyBytes == 0 ? 0 : Integer.toUnsignedLong(page.getInt(slot(index)));
  }

  void setSortKey(int index, long key) {
    if (keyBytes == Long.BYTES) {
      page.putLong(slot(index), key);
    } else if (keyBytes != 0) {
      page.putInt(slot(index), (int) key);
    }
  }

  /** The first slot, from {@code from} on, whose sort key is at least {@code key}; else count. */
  int lowerBound(long key, int from) {
    if (keyBytes == Long.BYTES) {
      return from + SlotSearch.bisect(page, slot(from), slotBytes, count - from, key);
    }
    int low = from;
    for (int length = count - from; length > 0; length >>>= 1) {
      int half = (length + 1) >>> 1;
      low += half & SlotSearch.onesIfBelow(sortKey(low + half - 1), key);
    }
    return low;
  }

  /** As {@link #lowerBound}, for a leaf, and with what {@link #guessIn} said of it. */
  int lowerBoundNear(long key, int guess) {
    // Names are too lumpy to guess by.
    return guess == NO_GUESS || named || keyBytes != Long.BYTES
        ? lowerBound(key, 0)
        : SlotSearch.walk(page, slot(0), slotBytes, count, key, guess);
  }

  /** Where a key would be in a child, were that a leaf with evenly spread keys. */
  int guessIn(int index, long key) {
    return guessAt(page, slot(index), index, count - 1, key);
  }

  int child(int index) {
    return childAt(page, slot(index));
  }

  Pointer childPointer(int index) {
    return new Pointer(page, slot(index) + CHILD_OFFSET);
  }

  int weight(int index) {
    return page.getInt(slot(index) + WEIGHT_OFFSET);
  }

  void addWeight(int index, int change) {
    page.putInt(slot(index) + WEIGHT_OFFSET, weight(index) + change);
  }

  /** The number of elements in, or under, the slots before {@code index}. */
  int weightBefore(int index) {
    if (leaf) {
      return index;
    }
    int sum = 0;
    for (int i = 0; i < index; i++) {
      sum += weight(i);
    }
    return sum;
  }

  void insertChild(int index, long key, int child, int weight) {
    openSlot(index, key);
    page.putInt(slot(index) + CHILD_OFFSET, child);
    page.putInt(slot(index) + WEIGHT_OFFSET, weight);
  }

  int entryOffset(int index) {
    return end - page.getChar(slot(index) + keyBytes);
  }

  /** Adds a slot, and returns the offset at which its entry is to be written. */
  int insertEntry(int index, long key, int encodedBytes) {
    int distance = field(ENTRY_BYTES_OFFSET) + encodedBytes;
    setField(ENTRY_BYTES_OFFSET, distance);
    openSlot(index, key);
    page.putChar(slot(index) + keyBytes, (char) distance);
    return end - distance;
  }

  /** Removes slots, whose entries came to {@code entryBytes}. */
  void removeSlots(int index, int slots, int entryBytes) {
    page.put(slot(index), page, slot(index + slots), (count - index - slots) * slotBytes);
    setCount(count - slots);
    setField(GARBAGE_OFFSET, field(GARBAGE_OFFSET) + entryBytes);
  }

  /** Copies slots {@code from} up to {@code to} of a node of the same kind to the end of this. */
  void append(TreeNode source, int from, int to, EntryView view) {
    int first = count;
    copySlots(source, from, to, view);
    if (source.hasChains()) {
      page.put(base + CHAINS_OFFSET, (byte) 1);
      adoptChains(first, view);
    }
  }

  /** Tells a chain that an entry of this leaf points at it. */
  void adopt(int chain) {
    page.put(base + CHAINS_OFFSET, (byte) 1);
    Chain.setHolder(memory, chain, ref);
  }

  /** As {@link #adopt}, for the entries from this slot on. */
  void adoptChains(int from, EntryView view) {
    for (int i = from; hasChains() && i < count; i++) {
      if (view.wrap(this, i).chain() != Block.NIL) {
        adopt(view.chain());
      }
    }
  }

  /** Drops the garbage where the node lies, and cuts it to a size that its content fits. */
  void repack(int size, EntryView view, byte[] scratch) {
    int entryBytes = 0;
    for (int i = 0; leaf && i < count; i++) {
      int bytes = view.wrap(this, i).encodedBytes();
      entryBytes += bytes;
      page.get(view.start(), scratch, scratch.length - entryBytes, bytes);
      page.putChar(slot(i) + keyBytes, (char) entryBytes);
    }
    memory.trim(ref, size);
    wrap(ref);
    page.put(end - entryBytes, scratch, scratch.length - entryBytes, entryBytes);
    setField(ENTRY_BYTES_OFFSET, entryBytes);
    setField(GARBAGE_OFFSET, 0);
  }

  private boolean hasChains() {
    return page.get(base + CHAINS_OFFSET) != 0;
  }

  private void copySlots(TreeNode source, int from, int to, EntryView view) {
    boolean whole = count == 0 && to - from == source.count && source.field(GARBAGE_OFFSET) == 0;
    if (!leaf || whole) {
      int entryBytes = source.field(ENTRY_BYTES_OFFSET);
      page.put(slot(count), source.page, source.slot(from), (to - from) * slotBytes);
      page.put(end - entryBytes, source.page, source.end - entryBytes, entryBytes);
      setField(ENTRY_BYTES_OFFSET, entryBytes);
      setCount(count + to - from);
      return;
    }
    for (int i = from; i < to; i++) {
      int bytes = view.wrap(source, i).encodedBytes();
      page.put(insertEntry(count, view.sortKey(), bytes), source.page, view.start(), bytes);
    }
  }

  private void openSlot(int index, long key) {
    if (index < count) {
      page.put(slot(index + 1), page, slot(index), (count - index) * slotBytes);
    }
    setCount(count + 1);
    setSortKey(index, key);
  }

  private int slot(int index) {
    return base + HEADER_BYTES + index * slotBytes;
  }

  private void setCount(int count) {
    this.count = count;
    setField(COUNT_OFFSET, count);
  }

  private int field(int offset) {
    return page.getChar(base + offset);
  }

  private void setField(int offset, int value) {
    page.putChar(base + offset, (char) value);
  }
}
