package dev.virga.engine.tree;

import static dev.virga.engine.memory.Prefetcher.LINE_BYTES;

import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import java.nio.ByteBuffer;

/**
 * A movable view of one leaf or branch, for reading. A node is only as large as its content needs.
 *
 * <pre>
 * 0              8       10      12      16                                    size
 * +--------------+-------+-------+-------+----------+-----+------------+-------+
 * | block header | count | slack | shape | slots -> | gap | <- entries | slack |
 * +--------------+-------+-------+-------+----------+-----+------------+-------+
 *
 * leaf slot:   | key | eflag's length, eflag | distance of its entry from the entries' end (2) |
 * branch slot: | key | child (4) | elements under that child (4) |
 * </pre>
 *
 * <p>The {@link Shape} says how wide each column is. While all entries have one size, there are no
 * distances. Slots are in order and lie together, so a search or a filter touches few cache lines,
 * and no value. Entries are in order too, from the end. The first ones leave slack when they go, so
 * that trimming a timeline moves no value.
 *
 * <p>A branch's key is no larger than any under its child, and no smaller than any to the left. The
 * one in slot 0 means nothing.
 */
class NodeView {
  static final int COUNT_OFFSET = Block.HEADER_BYTES;
  static final int SLACK_OFFSET = COUNT_OFFSET + Character.BYTES;
  static final int SHAPE_OFFSET = SLACK_OFFSET + Character.BYTES;
  static final int HEADER_BYTES = SHAPE_OFFSET + Integer.BYTES;

  /** In a distance: the entry has a chain in place of its value. */
  static final int CHAINED = 0x8000;

  /** In the shape: a value has lain outside this leaf. */
  static final int HAS_CHAINS = Integer.MIN_VALUE;

  final Memory memory;

  @SuppressWarnings("NullAway.Init") // Set by wrap, before any other call.
  ByteBuffer page;

  int ref;
  int base;
  int count;
  int code;
  int slotBytes;

  /** Written only so that the compiler keeps the reads that fetch ahead. */
  @SuppressWarnings("UnusedVariable")
  private int residue;

  NodeView(Memory memory) {
    this.memory = memory;
  }

  NodeView wrap(int ref) {
    this.ref = ref;
    page = memory.page(ref);
    base = Block.base(ref);
    count = page.getChar(base + COUNT_OFFSET);
    code = page.getInt(base + SHAPE_OFFSET);
    slotBytes = Shape.slotBytes(code);
    return this;
  }

  /**
   * As {@link #wrap}, for a node that is about to be searched. Its first slots are asked for along
   * with its header, so that those cache misses overlap.
   */
  final void enter(int ref) {
    ByteBuffer its = memory.page(ref);
    int start = Block.base(ref);
    int last = its.limit() - 1;
    residue =
        its.get(Math.min(start + LINE_BYTES, last))
            + its.get(Math.min(start + 2 * LINE_BYTES, last))
            + its.get(Math.min(start + 3 * LINE_BYTES, last));
    wrap(ref);
  }

  /** Brings the entries of slots {@code from} up to {@code to} into the processor's cache. */
  final void fetchEntries(int from, int to) {
    int sum = 0;
    int end = entryOffset(from - 1);
    for (int at = entryOffset(to - 1); at < end; at += LINE_BYTES) {
      sum += page.get(at);
    }
    residue = sum;
  }

  final Shape shape() {
    return Shape.decode(code);
  }

  /**
   * The narrowest that would hold slots {@code from} up to {@code to}. A branch stays as wide as it
   * is.
   */
  final Shape leastShape(int from, int to) {
    if (!isLeaf()) {
      return shape();
    }
    int keyBytes = 0;
    int longestEflag = 0;
    int entryBytes = entryBytesBefore(from + 1) - entryBytesBefore(from);
    for (int i = from; i < to; i++) {
      keyBytes =
          Math.max(
              keyBytes, keying() == Keying.NUMBER ? Shape.bytesOf(number(i)) : 1 + nameLength(i));
      longestEflag = Math.max(longestEflag, eflagLength(i));
      if (isChained(i) || entryBytesBefore(i + 1) - entryBytesBefore(i) != entryBytes) {
        entryBytes = Shape.VARYING;
      }
    }
    return new Shape(
        true,
        keying(),
        hasNamesInEntries() ? 1 : keyBytes,
        longestEflag == 0 ? 0 : 1 + longestEflag,
        entryBytes);
  }

  final boolean isLeaf() {
    return Shape.isLeaf(code);
  }

  final Keying keying() {
    return Shape.keying(code);
  }

  final int keyBytes() {
    return Shape.keyBytes(code);
  }

  final int size() {
    return Block.sizeAt(page, base);
  }

  /** The first slot, from {@code from} on, whose key is at least this one; else count. */
  final int lowerBound(SortKey key, int from) {
    Keying keying = keying();
    if (keying == Keying.NUMBER) {
      return from
          + SlotSearch.belowNumber(page, slot(from), slotBytes, count - from, keyBytes(), key);
    }
    if (hasNamesInEntries()) {
      return lowerBoundOfName(key.name(), from);
    }
    return from
        + SlotSearch.belowBytes(page, slot(from), slotBytes, count - from, keyBytes() - 1, key);
  }

  /** Of a tree that is keyed by number. */
  final long number(int index) {
    int width = keyBytes();
    return width == 0
        ? 0
        : SlotSearch.wordAt(page, slot(index)) >>> (Long.SIZE - Byte.SIZE * width);
  }

  /** Of a tree that is not, as are the three below. */
  final int nameLength(int index) {
    return page.get(slot(index) + keyBytes() - 1) & 0xFF;
  }

  final int nameOffset(int index) {
    return hasNamesInEntries() ? entryOffset(index) : slot(index);
  }

  /** One of the words of a {@link SortKey}. */
  final long nameWord(int index, int word) {
    int left = Math.min(nameLength(index), SortKey.MAX_BYTES) - word * Long.BYTES;
    return left <= 0
        ? 0
        : SlotSearch.wordAt(page, nameOffset(index) + word * Long.BYTES) & SlotSearch.maskOf(left);
  }

  /** In a leaf. */
  final int compareName(int index, Slice name) {
    return SlotSearch.compare(page, nameOffset(index), nameLength(index), name);
  }

  /** Without its name, so a leaf of names cannot be searched for it. */
  final SortKey key(int index) {
    if (keying() == Keying.NUMBER) {
      return SortKey.of(number(index));
    }
    return new SortKey(
        nameWord(index, 0),
        nameWord(index, 1),
        nameWord(index, 2),
        nameWord(index, 3),
        Math.min(nameLength(index), SortKey.MAX_BYTES + 1),
        Slice.EMPTY);
  }

  final int child(int index) {
    return page.getInt(childOffset(index));
  }

  final int weight(int index) {
    return page.getInt(childOffset(index) + Integer.BYTES);
  }

  /** The number of elements in, or under, the slots before {@code index}. */
  final int weightBefore(int index) {
    if (isLeaf()) {
      return index;
    }
    int sum = 0;
    for (int i = 0; i < index; i++) {
      sum += weight(i);
    }
    return sum;
  }

  final int eflagLength(int index) {
    return Shape.eflagBytes(code) == 0 ? 0 : page.get(eflagOffset(index) - 1);
  }

  final int eflagOffset(int index) {
    return slot(index) + keyBytes() + 1;
  }

  /** How many elements, from this one on and within the leaf, fail the test before one passes. */
  final int failures(int index, boolean backwards, EflagTest test) {
    return test.failures(
        page,
        eflagOffset(index) - 1,
        backwards ? -slotBytes : slotBytes,
        backwards ? index + 1 : count - index,
        Shape.eflagBytes(code));
  }

  final int slack() {
    return page.getChar(base + SLACK_OFFSET);
  }

  final int entriesEnd() {
    return base + size() - slack();
  }

  final int entryOffset(int index) {
    return entriesEnd() - entryBytesBefore(index + 1);
  }

  /** The size of the entries in the slots before {@code index}. */
  final int entryBytesBefore(int index) {
    if (!hasDistances()) {
      return index * Shape.entryBytes(code);
    }
    return index == 0 ? 0 : page.getChar(distanceOffset(index - 1)) & ~CHAINED;
  }

  final boolean isChained(int index) {
    return (code & HAS_CHAINS) != 0 && (page.getChar(distanceOffset(index)) & CHAINED) != 0;
  }

  /** Where the ref of a chained value lies. */
  final int chainOffset(int index) {
    return entriesEnd() - entryBytesBefore(index) - Integer.BYTES;
  }

  /** NIL if the value lies in the leaf. */
  final int chain(int index) {
    return isChained(index) ? page.getInt(chainOffset(index)) : Block.NIL;
  }

  final boolean hasNamesInEntries() {
    return keying() == Keying.NAME && isLeaf();
  }

  final boolean hasDistances() {
    return Shape.entryBytes(code) == Shape.VARYING;
  }

  final int slot(int index) {
    return base + HEADER_BYTES + index * slotBytes;
  }

  final int childOffset(int index) {
    return slot(index) + keyBytes();
  }

  final int distanceOffset(int index) {
    return slot(index + 1) - Character.BYTES;
  }

  private int lowerBoundOfName(Slice name, int from) {
    int low = from;
    int high = count;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (compareName(middle, name) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
