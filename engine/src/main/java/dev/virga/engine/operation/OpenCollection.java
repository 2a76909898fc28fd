package dev.virga.engine.operation;

import static dev.virga.engine.api.OverflowAction.LARGEST_TRIM;
import static dev.virga.engine.api.OverflowAction.SMALLEST_TRIM;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.DeferredElements;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.item.Item;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.Keying;
import dev.virga.engine.tree.Tree;
import dev.virga.engine.tree.TreeCursor;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A movable view of a collection: its attributes, and its elements through {@link #tree}. Valid
 * only while its shard is locked. The item's body:
 *
 * <pre>
 * 0             16          20       21      22          23             24
 * +-------------+-----------+--------+-------+-----------+--------------+----------------+
 * | tree anchor | max count | action | marks | bkey kind | range length | max bkey range |
 * +-------------+-----------+--------+-------+-----------+--------------+----------------+
 *                                            \------------- b+trees only ---------------/
 * </pre>
 */
@SuppressWarnings("EnumOrdinal") // Ordinals never leave this process's memory.
public final class OpenCollection {
  private static final int MAX_COUNT_OFFSET = TreeCursor.ANCHOR_BYTES;
  private static final int ACTION_OFFSET = MAX_COUNT_OFFSET + Integer.BYTES;
  private static final int MARKS_OFFSET = ACTION_OFFSET + 1;
  private static final int BKEY_KIND_OFFSET = MARKS_OFFSET + 1;
  private static final int RANGE_LENGTH_OFFSET = BKEY_KIND_OFFSET + 1;
  private static final int RANGE_OFFSET = RANGE_LENGTH_OFFSET + 1;

  private static final int UNREADABLE = 1;
  private static final int TRIMMED = 2;

  private static final byte NO_BKEYS = 0;
  private static final byte INTEGER_BKEYS = 1;
  private static final byte HEX_BKEYS = 2;

  private static final int DEFAULT_MAX_COUNT = 4000;

  /** The max count of a collection that follows the engine's limit. */
  private static final int UNCAPPED = -1;

  private static final OverflowAction[] ACTIONS = OverflowAction.values();

  public final Tree tree;

  private final Access access;
  private long elementsVisited;
  private int body;

  @SuppressWarnings("NullAway.Init") // Set by open, before any other call.
  private Item item;

  public OpenCollection(Access access) {
    this.access = access;
    this.tree = new Tree(access.allocator);
  }

  public static int bodyBytes(ItemType type) {
    return type == ItemType.BTREE ? RANGE_OFFSET + Bkey.MAX_HEX_BYTES : BKEY_KIND_OFFSET;
  }

  /** For a reader without the lock: whether a b+tree's body could lie here. */
  public static boolean fitsAt(ByteBuffer page, int body) {
    return body >= 0 && body + RANGE_OFFSET <= page.limit();
  }

  /**
   * For a reader without the lock: whether this b+tree is readable, has integer bkeys, and is not
   * trimmed on the side that a scan in this direction comes from.
   */
  public static boolean isPlainTree(ByteBuffer page, int body, boolean descending) {
    int marks = page.get(body + MARKS_OFFSET);
    boolean trimsSmallest = page.get(body + ACTION_OFFSET) == SMALLEST_TRIM.ordinal();
    boolean trimsLargest = page.get(body + ACTION_OFFSET) == LARGEST_TRIM.ordinal();
    return page.get(body + BKEY_KIND_OFFSET) == INTEGER_BKEYS
        && (marks == 0 || (marks == TRIMMED && (descending ? trimsSmallest : trimsLargest)));
  }

  public OpenCollection open(Item item) {
    this.item = item;
    body = item.bodyOffset();
    tree.open(item.page, body);
    tree.setOwner(access.owner());
    return this;
  }

  /** Writes the body of a new item. */
  public void format(Item item, CollectionSpec spec) {
    open(item);
    TreeCursor.formatAnchor(item.page, body);
    setMaxCount(spec.maxCount());
    OverflowAction action = spec.overflowAction();
    setOverflowAction(action == null ? OverflowAction.defaultFor(type()) : action);
    putByte(MARKS_OFFSET, spec.readable() ? 0 : UNREADABLE);
    if (type() == ItemType.BTREE) {
      putByte(BKEY_KIND_OFFSET, NO_BKEYS);
      putByte(RANGE_LENGTH_OFFSET, 0);
    }
  }

  public ItemType type() {
    return item.type();
  }

  public int flags() {
    return item.flags();
  }

  public int size() {
    return tree.size();
  }

  boolean isFull() {
    return size() >= maxCount();
  }

  private void requireRoomFor(Entry entry) {
    if (item.isSticky()) {
      access.requireStickyRoom(
          Chain.worstFootprint(entry.value().length()) + Tree.MAX_GROWTH_BYTES);
    }
  }

  /** Inserts at the tree's cursor. */
  public Outcome insert(Entry entry, Keying keying) {
    requireRoomFor(entry);
    tree.insert(entry, keying);
    return Outcome.STORED;
  }

  /** Replaces the element at the tree's cursor, and returns {@code success}. */
  Outcome replace(Entry entry, Outcome success) {
    int contentBytes = entry.name().length() + entry.eflag().length() + entry.value().length();
    if (contentBytes > tree.entry().contentBytes()) {
      requireRoomFor(entry);
    }
    tree.replace(entry);
    return success;
  }

  DeferredElements defer(Selection selection) {
    return new DeferredSelection(access, this, selection);
  }

  void countVisits(int elements) {
    elementsVisited += elements;
  }

  public long elementsVisited() {
    return elementsVisited;
  }

  int maxCount() {
    int stored = askedMaxCount();
    return stored == UNCAPPED ? access.limits.collectionSize(type()) : stored;
  }

  /** Negative if it follows the engine's limit. */
  public int askedMaxCount() {
    return item.page.getInt(body + MAX_COUNT_OFFSET);
  }

  /** Takes what {@link #askedMaxCount} gave elsewhere, whatever this engine's limit is. */
  public void restoreMaxCount(int maxCount) {
    item.page.putInt(body + MAX_COUNT_OFFSET, maxCount);
  }

  /** The limit that asking for this max count would give. */
  int effectiveMaxCount(int asked) {
    int limit = access.limits.collectionSize(type());
    return asked < 0 ? limit : Math.min(asked == 0 ? DEFAULT_MAX_COUNT : asked, limit);
  }

  void setMaxCount(int asked) {
    restoreMaxCount(asked < 0 ? UNCAPPED : effectiveMaxCount(asked));
  }

  public OverflowAction overflowAction() {
    return ACTIONS[getByte(ACTION_OFFSET)];
  }

  void setOverflowAction(OverflowAction action) {
    putByte(ACTION_OFFSET, action.ordinal());
  }

  public boolean isReadable() {
    return (getByte(MARKS_OFFSET) & UNREADABLE) == 0;
  }

  void makeReadable() {
    putByte(MARKS_OFFSET, getByte(MARKS_OFFSET) & ~UNREADABLE);
  }

  public boolean isTrimmed() {
    return (getByte(MARKS_OFFSET) & TRIMMED) != 0;
  }

  public void setTrimmed(boolean trimmed) {
    putByte(MARKS_OFFSET, (getByte(MARKS_OFFSET) & ~TRIMMED) | (trimmed ? TRIMMED : 0));
  }

  /** A tree remembers its kind of bkey even when it is emptied. */
  public boolean hasOtherBkeyKind(boolean hex) {
    return getByte(BKEY_KIND_OFFSET) == (hex ? INTEGER_BKEYS : HEX_BKEYS);
  }

  public void setBkeyKind(boolean hex) {
    putByte(BKEY_KIND_OFFSET, hex ? HEX_BKEYS : INTEGER_BKEYS);
  }

  /** Always of the tree's kind of bkey. */
  public @Nullable Bkey maxBkeyRange() {
    int length = getByte(RANGE_LENGTH_OFFSET);
    if (length == 0) {
      return null;
    }
    if (getByte(BKEY_KIND_OFFSET) == INTEGER_BKEYS) {
      return Bkey.of(item.page.getLong(body + RANGE_OFFSET));
    }
    byte[] bytes = new byte[length];
    item.page.get(body + RANGE_OFFSET, bytes);
    return Bkey.ofHex(bytes);
  }

  public void setMaxBkeyRange(@Nullable Bkey range) {
    if (range == null) {
      if (size() == 0 && getByte(RANGE_LENGTH_OFFSET) != 0) {
        putByte(BKEY_KIND_OFFSET, NO_BKEYS);
      }
      putByte(RANGE_LENGTH_OFFSET, 0);
      return;
    }
    setBkeyKind(range.isHex());
    if (range.isHex()) {
      item.page.put(body + RANGE_OFFSET, range.hex().toArray());
    } else {
      item.page.putLong(body + RANGE_OFFSET, range.head());
    }
    putByte(RANGE_LENGTH_OFFSET, range.isHex() ? range.hex().length() : Long.BYTES);
  }

  /** Moves the cursor to the first element not below this bkey, and tells whether it is equal. */
  boolean seek(Bkey bkey) {
    return tree.seek(bkey.head(), bkey.hex());
  }

  /** The bkey at the cursor. An integer one is read without touching the element. */
  Bkey bkey() {
    return getByte(BKEY_KIND_OFFSET) == INTEGER_BKEYS
        ? Bkey.of(tree.sortKey())
        : tree.entry().bkey();
  }

  /** Moves the cursor there too, as {@link #largestBkey} does. */
  Bkey smallestBkey() {
    tree.seekRank(0);
    return bkey();
  }

  Bkey largestBkey() {
    tree.seekRank(size() - 1);
    return bkey();
  }

  private int getByte(int offset) {
    return item.page.get(body + offset);
  }

  private void putByte(int offset, int value) {
    item.page.put(body + offset, (byte) value);
  }
}
