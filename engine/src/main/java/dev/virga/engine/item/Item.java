package dev.virga.engine.item;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Pointer;
import dev.virga.engine.memory.StoredBytes;
import dev.virga.engine.tree.TreeCursor;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A view of one item's block. Valid only while its shard is locked.
 *
 * <pre>
 * 0     2            4           8       16      24      28      32
 * +-----+------------+-----------+-------+-------+-------+-------+---------+-----+------+
 * | tag | key length | next in   | stamp | state | newer | older | [flags] | key | body |
 * |     |            | bucket    |       |       |   in its queue|         |     |      |
 * +-----+------------+-----------+-------+-------+-------+-------+---------+-----+------+
 *
 * state: | deadline (44) | body length (12) | has flags (1) | type (3) | queue (2) | hits (2) |
 * stamp: | number (61) | token taken (1) | stale (1) | read (1) |
 * </pre>
 *
 * <p>The stamp is the cas value, and also tells which flushes came after the item. Its low bits are
 * lent to the <em>marks</em>, which a new value therefore loses. The body of a key-value item is
 * its value, or for a large one: | chain | length | chain's memory |. A collection's body is
 * described in {@code OpenCollection}, and a prefix's in {@link PrefixRecord}.
 */
@SuppressWarnings("EnumOrdinal") // Ordinals never leave this process's memory.
public final class Item {
  private static final int KEY_LENGTH_OFFSET = Block.KIND_OFFSET;
  private static final int NEXT_OFFSET = KEY_LENGTH_OFFSET + Short.BYTES;
  private static final int STAMP_OFFSET = NEXT_OFFSET + Integer.BYTES;
  private static final int STATE_OFFSET = STAMP_OFFSET + Long.BYTES;
  static final int NEWER_OFFSET = STATE_OFFSET + Long.BYTES;
  static final int OLDER_OFFSET = NEWER_OFFSET + Integer.BYTES;
  private static final int FLAGS_OFFSET = OLDER_OFFSET + Integer.BYTES;

  static final int MAX_HEADER_BYTES = FLAGS_OFFSET + Integer.BYTES;

  public static final int READ = 1;
  public static final int STALE = 2;
  public static final int TOKEN_TAKEN = 4;
  public static final int ALL_MARKS = READ | STALE | TOKEN_TAKEN;

  /** In the key's length, which never needs this bit. */
  private static final int COPY = 1 << 14;

  private static final int MAX_HITS = 3;
  private static final int QUEUE_SHIFT = 2;
  private static final int TYPE_SHIFT = QUEUE_SHIFT + 2;
  private static final int HAS_FLAGS = 1 << (TYPE_SHIFT + 3);
  private static final int LENGTH_SHIFT = TYPE_SHIFT + 4;
  private static final int DEADLINE_SHIFT = Long.SIZE - Deadlines.DEADLINE_BITS;

  /** The body length that stands for a chained value. */
  private static final int CHAINED = (1 << (DEADLINE_SHIFT - LENGTH_SHIFT)) - 1;

  private static final int CHAIN_LENGTH_OFFSET = Integer.BYTES;
  private static final int CHAIN_MEMORY_OFFSET = CHAIN_LENGTH_OFFSET + Integer.BYTES;
  private static final int CHAIN_BODY_BYTES = CHAIN_MEMORY_OFFSET + Integer.BYTES;

  private static final ItemType[] TYPES = ItemType.values();
  private static final Place[] PLACES = Place.values();

  /** Which eviction queue an item is in. */
  public enum Place {
    /** On probation, having been stored unasked. */
    WRITTEN,
    /** On probation, having been stored after a miss. */
    FILLED,
    MAIN,
    /** In none. */
    STICKY
  }

  public final int ref;
  public final ByteBuffer page;
  private final int base;

  public Item(Memory memory, int ref) {
    this.ref = ref;
    this.page = memory.page(ref);
    this.base = Block.base(ref);
  }

  public static boolean needsChain(int valueLength) {
    return valueLength >= CHAINED;
  }

  /** The size of the block for an item whose body or value has this length. */
  public static int blockBytes(int keyLength, int flags, int bodyLength) {
    int body = needsChain(bodyLength) ? CHAIN_BODY_BYTES : bodyLength;
    return Block.sizeFor(FLAGS_OFFSET + (flags == 0 ? 0 : Integer.BYTES) + keyLength + body);
  }

  /** Allocates an item that is not linked yet, never expires, and has no body written. */
  public static Item allocate(
      Allocator allocator, Slice key, ItemType type, int flags, int bodyLength) {
    Item item =
        new Item(allocator.memory(), allocator.block(blockBytes(key.length(), flags, bodyLength)));
    item.page.putShort(item.base + KEY_LENGTH_OFFSET, (short) key.length());
    item.setState(
        Deadlines.NEVER << DEADLINE_SHIFT
            | (long) Math.min(bodyLength, CHAINED) << LENGTH_SHIFT
            | (flags == 0 ? 0 : HAS_FLAGS)
            | type.ordinal() << TYPE_SHIFT);
    if (flags != 0) {
      item.page.putInt(item.base + FLAGS_OFFSET, flags);
    }
    item.page.put(item.keyOffset(), key.array(), key.offset(), key.length());
    return item;
  }

  public int next() {
    return page.getInt(base + NEXT_OFFSET);
  }

  static Pointer nextPointer(Memory memory, int ref) {
    return new Pointer(memory.page(ref), Block.base(ref) + NEXT_OFFSET);
  }

  void setNext(int next) {
    page.putInt(base + NEXT_OFFSET, next);
  }

  int newer() {
    return page.getInt(base + NEWER_OFFSET);
  }

  int older() {
    return page.getInt(base + OLDER_OFFSET);
  }

  void setNeighbours(int newer, int older) {
    page.putInt(base + NEWER_OFFSET, newer).putInt(base + OLDER_OFFSET, older);
  }

  public long stamp() {
    return page.getLong(base + STAMP_OFFSET) & ~ALL_MARKS;
  }

  public int marks() {
    return (int) page.getLong(base + STAMP_OFFSET) & ALL_MARKS;
  }

  public boolean hasMark(int mark) {
    return (marks() & mark) != 0;
  }

  /** Dirties no cache line if it has them already. */
  public void addMarks(int marks) {
    long marked = page.getLong(base + STAMP_OFFSET);
    if ((marked & marks) != marks) {
      page.putLong(base + STAMP_OFFSET, marked | marks);
    }
  }

  public void setStamp(long stamp) {
    page.putLong(base + STAMP_OFFSET, stamp);
  }

  public long deadline() {
    return state() >>> DEADLINE_SHIFT;
  }

  public void setDeadline(long deadline) {
    setBits(DEADLINE_SHIFT, Deadlines.NEVER, deadline);
  }

  public ItemType type() {
    return TYPES[bits(TYPE_SHIFT, 7)];
  }

  public boolean is(ItemType type) {
    return bits(TYPE_SHIFT, 7) == type.ordinal();
  }

  public boolean isValue() {
    return is(ItemType.VALUE);
  }

  public Place place() {
    return PLACES[bits(QUEUE_SHIFT, 3)];
  }

  public void setPlace(Place place) {
    setBits(QUEUE_SHIFT, 3, place.ordinal());
  }

  public Expiry expiry(Deadlines deadlines) {
    return deadlines.expiryOf(deadline(), isSticky());
  }

  public boolean isSticky() {
    return place() == Place.STICKY;
  }

  public int hits() {
    return bits(0, MAX_HITS);
  }

  public void setHits(int hits) {
    setBits(0, MAX_HITS, hits);
  }

  /** Whether {@link #countHit} would change nothing. */
  boolean isHot() {
    return hits() == MAX_HITS;
  }

  /** A hot item is at the cap already, so reading it dirties no cache line. */
  public void countHit() {
    long state = state();
    if ((state & MAX_HITS) != MAX_HITS) {
      setState(state + 1);
    }
  }

  public int flags() {
    return (state() & HAS_FLAGS) == 0 ? 0 : page.getInt(base + FLAGS_OFFSET);
  }

  int keyLength() {
    return page.getShort(base + KEY_LENGTH_OFFSET) & ~COPY;
  }

  /** Whether it is kept for another store, or was, and has yet to be counted as this one's. */
  public boolean isCopy() {
    return (page.getShort(base + KEY_LENGTH_OFFSET) & COPY) != 0;
  }

  public void setCopy(boolean copy) {
    page.putShort(base + KEY_LENGTH_OFFSET, (short) (keyLength() | (copy ? COPY : 0)));
  }

  public boolean hasKey(Slice key) {
    int length = key.length();
    if (keyLength() != length) {
      return false;
    }
    int stored = keyOffset();
    if (length < Long.BYTES) {
      int same = 0;
      while (same < length && page.get(stored + same) == key.at(same)) {
        same++;
      }
      return same == length;
    }
    // Backwards, because keys tend to differ at the end.
    for (int i = length - Long.BYTES; i > 0; i -= Long.BYTES) {
      if (page.getLong(stored + i) != KeyHasher.longAt(key.array(), key.offset() + i)) {
        return false;
      }
    }
    return page.getLong(stored) == KeyHasher.longAt(key.array(), key.offset());
  }

  /** The key, in {@code scratch} if it fits there. */
  Slice key(byte[] scratch) {
    int length = keyLength();
    byte[] bytes = length <= scratch.length ? scratch : new byte[length];
    page.get(keyOffset(), bytes, 0, length);
    return new Slice(bytes, 0, length);
  }

  /** A copy. */
  Slice key() {
    return key(Slice.EMPTY.array());
  }

  /** For a reader without the lock, to whom the block may be anything by now. */
  public @Nullable Slice keyIfPlausible() {
    int length = keyLength();
    if (length < 0 || base + MAX_HEADER_BYTES + length > page.capacity()) {
      return null;
    }
    byte[] bytes = new byte[length];
    page.get(keyOffset(), bytes);
    return Slice.of(bytes);
  }

  public int bodyOffset() {
    return keyOffset() + keyLength();
  }

  /** Of a value that lies in this block; a larger number than any such, if it is chained. */
  public int inlineLength() {
    return bits(LENGTH_SHIFT, CHAINED);
  }

  /** What the body takes of this block. */
  public int bodyBytes() {
    return isChained() ? CHAIN_BODY_BYTES : inlineLength();
  }

  public int chain() {
    return isChained() ? page.getInt(bodyOffset()) : NIL;
  }

  public StoredBytes value(StoredBytes view) {
    return isChained()
        ? view.wrapChain(chain(), page.getInt(bodyOffset() + CHAIN_LENGTH_OFFSET))
        : view.wrap(page, bodyOffset(), bits(LENGTH_SHIFT, CHAINED));
  }

  /**
   * Whether {@link #overwrite} could make this a key-value item with these flags and such a value.
   */
  public boolean canOverwrite(int flags, int valueLength) {
    return isValue()
        && flags == flags()
        && !isChained()
        && !needsChain(valueLength)
        && blockBytes(keyLength(), flags, valueLength) == Block.sizeAt(page, base);
  }

  public void overwrite(Slice value) {
    setBits(LENGTH_SHIFT, CHAINED, value.length());
    page.put(bodyOffset(), value.array(), value.offset(), value.length());
  }

  public void setChain(int chain, int length, int memoryBytes) {
    int body = bodyOffset();
    page.putInt(body, chain)
        .putInt(body + CHAIN_LENGTH_OFFSET, length)
        .putInt(body + CHAIN_MEMORY_OFFSET, memoryBytes);
  }

  /** Of a chained value. */
  public int chainMemoryBytes() {
    return page.getInt(bodyOffset() + CHAIN_MEMORY_OFFSET);
  }

  /** The memory of the item and of all that hangs from it. */
  public long bytes() {
    int own = Block.sizeAt(page, base);
    if (!isValue()) {
      return own + TreeCursor.bytesAt(page, bodyOffset());
    }
    return isChained() ? own + chainMemoryBytes() : own;
  }

  private boolean isChained() {
    return bits(LENGTH_SHIFT, CHAINED) == CHAINED;
  }

  private int keyOffset() {
    return base + FLAGS_OFFSET + ((state() & HAS_FLAGS) == 0 ? 0 : Integer.BYTES);
  }

  private int bits(int shift, int mask) {
    return (int) (state() >>> shift) & mask;
  }

  private void setBits(int shift, long mask, long value) {
    setState((state() & ~(mask << shift)) | (value << shift));
  }

  private long state() {
    return page.getLong(base + STATE_OFFSET);
  }

  private void setState(long state) {
    page.putLong(base + STATE_OFFSET, state);
  }
}
