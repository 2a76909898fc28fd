package dev.virga.engine.tree;

import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Pointer;

/** A {@link NodeView} that also writes. The caller sees to it that what it adds fits. */
final class TreeNode extends NodeView {
  static final int MAX_LEAF_BYTES = 2048;

  /** Empty values in a list take no bytes at all. */
  private static final int MAX_ELEMENTS = 1024;

  private static final int MAX_CHILDREN = 64;

  TreeNode(Memory memory) {
    super(memory);
  }

  @Override
  TreeNode wrap(int ref) {
    super.wrap(ref);
    return this;
  }

  /** Makes an empty node of a new block. */
  TreeNode format(int ref, Shape shape, int owner) {
    memory.putInt(ref, COUNT_OFFSET, 0);
    memory.putInt(ref, SHAPE_OFFSET, shape.code());
    memory.label(ref, shape.leaf() ? Block.LEAF : Block.BRANCH, owner);
    return wrap(ref);
  }

  int maxCount() {
    return isLeaf() ? MAX_ELEMENTS : MAX_CHILDREN;
  }

  int maxSize() {
    return isLeaf() ? MAX_LEAF_BYTES : Block.sizeFor(HEADER_BYTES + MAX_CHILDREN * slotBytes);
  }

  /** The size that a copy without gap or slack would have. */
  int usedBytes() {
    return HEADER_BYTES + count * slotBytes + entryBytes();
  }

  int usedBytesAs(Shape shape) {
    return HEADER_BYTES + count * shape.slotBytes() + entryBytes();
  }

  /** Whether it can take another slot, and an entry of this size. */
  boolean hasRoomFor(int entryBytes) {
    return count < maxCount() && usedBytes() + slotBytes + entryBytes <= size();
  }

  void setKey(int index, SortKey key) {
    int at = slot(index);
    int width = keyBytes();
    if (keying() == Keying.NUMBER) {
      for (int i = 0; i < width; i++) {
        page.put(at + i, (byte) (key.first() >>> (Byte.SIZE * (width - 1 - i))));
      }
      return;
    }
    for (int i = 0; i < width - 1; i++) {
      page.put(
          at + i,
          (byte) (key.word(i / Long.BYTES) >>> (Long.SIZE - Byte.SIZE * (i % Long.BYTES + 1))));
    }
    page.put(at + width - 1, (byte) key.length());
  }

  Pointer childPointer(int index) {
    return new Pointer(page, childOffset(index));
  }

  void addWeight(int index, int change) {
    page.putInt(childOffset(index) + Integer.BYTES, weight(index) + change);
  }

  void insertChild(int index, SortKey key, int child, int weight) {
    open(index, 0, false);
    setKey(index, key);
    page.putInt(childOffset(index), child).putInt(childOffset(index) + Integer.BYTES, weight);
  }

  /** The chain is NIL unless the entry is chained. */
  void insert(int index, Entry entry, int chain) {
    open(index, entry.encodedBytes(keying()), entry.isChained());
    if (hasNamesInEntries()) {
      page.put(slot(index), (byte) entry.name().length());
    } else {
      setKey(index, entry.key());
    }
    overwrite(index, entry, chain);
  }

  /** Gives an element another eflag, and a value of the same size. */
  void overwrite(int index, Entry entry, int chain) {
    Slice eflag = entry.eflag();
    if (Shape.eflagBytes(code) > 0) {
      page.put(eflagOffset(index) - 1, (byte) eflag.length());
      page.put(eflagOffset(index), eflag.array(), eflag.offset(), eflag.length());
    }
    entry.encode(keying(), page, entryOffset(index), chain);
    adopt(index);
  }

  void removeSlots(int index, int slots) {
    int removedBytes = entryBytesBefore(index + slots) - entryBytesBefore(index);
    if (index == 0) {
      setSlack(slack() + removedBytes);
      shiftDistances(slots, -removedBytes);
    } else {
      shiftEntries(index + slots, -removedBytes);
    }
    page.put(slot(index), page, slot(index + slots), (count - index - slots) * slotBytes);
    setCount(count - slots);
  }

  /**
   * Copies slots {@code from} up to {@code to} of a node to the end of this, whose shape must hold
   * them.
   */
  void append(NodeView source, int from, int to) {
    int first = count;
    int bytes = source.entryBytesBefore(to) - source.entryBytesBefore(from);
    int shift = entryBytes() - source.entryBytesBefore(from);
    boolean alike = ((code ^ source.code) & ~HAS_CHAINS) == 0;
    if (alike) {
      page.put(slot(first), source.page, source.slot(from), (to - from) * slotBytes);
    }
    for (int i = from; i < to && (!alike || (shift != 0 && hasDistances())); i++) {
      if (!alike) {
        copySlot(source, i, first + i - from);
      }
      setDistance(first + i - from, source.entryBytesBefore(i + 1) + shift, source.isChained(i));
    }
    setCount(count + to - from);

    if (bytes > 0) {
      page.put(entryOffset(count - 1), source.page, source.entryOffset(to - 1), bytes);
    }
    if ((source.code & HAS_CHAINS) != 0 && hasDistances()) {
      noteChains();
      adoptChains(first);
    }
  }

  /** Tells the chains of the elements from this slot on that this leaf points at them. */
  void adoptChains(int from) {
    for (int i = from; (code & HAS_CHAINS) != 0 && i < count; i++) {
      adopt(i);
    }
  }

  /** Gives back its gap, where it lies. */
  void trim() {
    int size = Block.sizeFor(usedBytes());
    endEntriesAt(size);
    memory.trim(ref, size);
  }

  private void adopt(int index) {
    if (isChained(index)) {
      Chain.setHolder(memory, chain(index), ref);
    }
  }

  private void copySlot(NodeView source, int from, int to) {
    if (hasNamesInEntries()) {
      page.put(slot(to), (byte) source.nameLength(from));
    } else {
      setKey(to, source.key(from));
    }
    if (!isLeaf()) {
      page.putLong(childOffset(to), source.page.getLong(source.childOffset(from)));
    } else if (Shape.eflagBytes(code) > 0) {
      page.put(eflagOffset(to) - 1, (byte) source.eflagLength(from));
      page.put(eflagOffset(to), source.page, source.eflagOffset(from), source.eflagLength(from));
    }
  }

  /** Makes a slot and an entry of this size, with anything in them. */
  private void open(int index, int entryBytes, boolean chained) {
    if (usedBytes() + slack() + slotBytes + entryBytes > size()) {
      endEntriesAt(size());
    }
    int distance = entryBytesBefore(index) + entryBytes;
    shiftEntries(index, entryBytes);
    if (index < count) {
      page.put(slot(index + 1), page, slot(index), (count - index) * slotBytes);
    }
    setCount(count + 1);
    setDistance(index, distance, chained);
    if (chained) {
      noteChains();
    }
  }

  /** Moves the entries from this slot on further from the node's end, or nearer to it. */
  private void shiftEntries(int from, int bytes) {
    if (from < count && bytes != 0) {
      int start = entryOffset(count - 1);
      page.put(start - bytes, page, start, entryBytes() - entryBytesBefore(from));
      shiftDistances(from, bytes);
    }
  }

  private void shiftDistances(int from, int bytes) {
    for (int i = from; hasDistances() && i < count; i++) {
      page.putChar(distanceOffset(i), (char) (page.getChar(distanceOffset(i)) + bytes));
    }
  }

  /** Moves all entries so that they leave no slack in a node of this size. */
  private void endEntriesAt(int size) {
    page.put(base + size - entryBytes(), page, entriesEnd() - entryBytes(), entryBytes());
    setSlack(0);
  }

  private void setDistance(int index, int distance, boolean chained) {
    if (hasDistances()) {
      page.putChar(distanceOffset(index), (char) (chained ? distance | CHAINED : distance));
    }
  }

  private void noteChains() {
    code |= HAS_CHAINS;
    page.putInt(base + SHAPE_OFFSET, code);
  }

  private int entryBytes() {
    return entryBytesBefore(count);
  }

  private void setSlack(int bytes) {
    page.putChar(base + SLACK_OFFSET, (char) bytes);
  }

  private void setCount(int count) {
    this.count = count;
    page.putChar(base + COUNT_OFFSET, (char) count);
  }
}
