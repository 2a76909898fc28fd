package dev.virga.engine.operation;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.DeferredElements;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.item.Item;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.Keying;
import dev.virga.engine.tree.MapFields;
import dev.virga.engine.tree.SortKey;
import dev.virga.engine.tree.Tree;
import dev.virga.engine.tree.TreeCursor;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A movable view of a collection: its attributes, and its elements through {@link #tree}. Valid
 * only while its shard is locked. The item's body:
 *
 * <pre>
 * 0             12          16       17      18        26             27
 * +-------------+-----------+--------+-------+---------+--------------+----------------+
 * | tree anchor | max count | action | marks | ceiling | range length | max bkey range |
 * +-------------+-----------+--------+-------+---------+--------------+----------------+
 *                                            \ b+trees \- once one has been set -------/
 * </pre>
 */
@SuppressWarnings("EnumOrdinal") // Ordinals never leave this process's memory.
public final class OpenCollection {
  private static final int MAX_COUNT_OFFSET = TreeCursor.ANCHOR_BYTES;
  private static final int ACTION_OFFSET = MAX_COUNT_OFFSET + Integer.BYTES;
  private static final int MARKS_OFFSET = ACTION_OFFSET + 1;
  private static final int CEILING_OFFSET = MARKS_OFFSET + 1;
  private static final int RANGE_LENGTH_OFFSET = CEILING_OFFSET + Long.BYTES;
  private static final int RANGE_OFFSET = RANGE_LENGTH_OFFSET + 1;

  private static final int UNREADABLE = 1;
  private static final int TRIMMED = 2;

  private static final int INTEGER_BKEYS = 4;
  private static final int HEX_BKEYS = 8;
  private static final int ODD_FIELDS = 16;
  private static final int BKEY_KIND = INTEGER_BKEYS | HEX_BKEYS;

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

  public static int bodyBytes(ItemType type, boolean withRange) {
    if (withRange) {
      return RANGE_OFFSET + Bkey.MAX_HEX_BYTES;
    }
    return type == ItemType.BTREE ? RANGE_LENGTH_OFFSET : CEILING_OFFSET;
  }

  /** Of a b+tree with elements: none of their bkeys has a larger {@link Bkey#head}. */
  public static long ceiling(ByteBuffer page, int body) {
    return page.getLong(body + CEILING_OFFSET);
  }

  /**
   * For a reader without the lock: whether this b+tree is readable, and not of the other kind of
   * bkey.
   */
  public static boolean isReadableTree(ByteBuffer page, int body, boolean hex) {
    return (page.get(body + MARKS_OFFSET) & (UNREADABLE | (hex ? INTEGER_BKEYS : HEX_BKEYS))) == 0;
  }

  /**
   * For a reader without the lock: -1 if a trimmed area lies below this b+tree, 1 if above, and
   * else 0.
   */
  public static int trimmedSide(ByteBuffer page, int body) {
    if ((page.get(body + MARKS_OFFSET) & TRIMMED) == 0) {
      return 0;
    }
    return ACTIONS[page.get(body + ACTION_OFFSET)].trimsSmallest() ? -1 : 1;
  }

  public OpenCollection open(Item item) {
    this.item = item;
    body = item.bodyOffset();
    tree.open(item.page, body);
    tree.setOwner(access.owner());
    tree.setListener(access.recorder());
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
    if (hasRoomForRange()) {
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
  public Outcome insert(Entry entry) {
    requireRoomFor(entry);
    if (item.is(ItemType.BTREE)) {
      raiseCeiling(entry.name().isEmpty() ? entry.sortKey() : Bkey.headOf(entry.name()));
    } else if (item.is(ItemType.MAP) && !MapFields.isWord(entry.name())) {
      setMarks(0, ODD_FIELDS);
    }
    tree.insert(
        entry,
        entry.name().isEmpty()
            ? Keying.NUMBER
            : type() == ItemType.MAP ? Keying.NAME : Keying.BYTES);
    return Outcome.STORED;
  }

  private void raiseCeiling(long head) {
    if (tree.isEmpty() || Long.compareUnsigned(head, ceiling(item.page, body)) > 0) {
      item.page.putLong(body + CEILING_OFFSET, head);
    }
  }

  /** Replaces the element at the tree's cursor, and returns {@code success}. */
  Outcome replace(Entry entry, Outcome success) {
    int contentBytes = entry.name().length() + entry.eflag().length() + entry.value().length();
    // A longer eflag may widen every slot of its leaf.
    if (contentBytes > tree.entry().contentBytes()
        || entry.eflag().length() > tree.entry().eflag().length()) {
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

  public void setOverflowAction(OverflowAction action) {
    putByte(ACTION_OFFSET, action.ordinal());
  }

  public boolean isReadable() {
    return (getByte(MARKS_OFFSET) & UNREADABLE) == 0;
  }

  public void makeReadable() {
    setMarks(UNREADABLE, 0);
  }

  /** Whether this map has had a field that is no {@linkplain MapFields#isWord word}. */
  boolean mayHaveOddFields() {
    return (getByte(MARKS_OFFSET) & ODD_FIELDS) != 0;
  }

  public boolean isTrimmed() {
    return (getByte(MARKS_OFFSET) & TRIMMED) != 0;
  }

  public void setTrimmed(boolean trimmed) {
    access.touch();
    setMarks(TRIMMED, trimmed ? TRIMMED : 0);
  }

  /** A tree remembers its kind of bkey even when it is emptied. */
  public boolean hasOtherBkeyKind(boolean hex) {
    return (getByte(MARKS_OFFSET) & (hex ? INTEGER_BKEYS : HEX_BKEYS)) != 0;
  }

  public void setBkeyKind(boolean hex) {
    setMarks(BKEY_KIND, hex ? HEX_BKEYS : INTEGER_BKEYS);
  }

  /** Always of the tree's kind of bkey. */
  public @Nullable Bkey maxBkeyRange() {
    int length = hasRoomForRange() ? getByte(RANGE_LENGTH_OFFSET) : 0;
    if (length == 0) {
      return null;
    }
    if (hasOtherBkeyKind(true)) {
      return Bkey.of(item.page.getLong(body + RANGE_OFFSET));
    }
    byte[] bytes = new byte[length];
    item.page.get(body + RANGE_OFFSET, bytes);
    return Bkey.ofHex(bytes);
  }

  /** Moves the item to a block that has room for a max bkey range, if need be, and returns it. */
  public Item makeRoomForRange() {
    if (hasRoomForRange()) {
      return item;
    }
    if (item.isSticky()) {
      access.requireStickyRoom(Block.sizeFor(bodyBytes(type(), true) - bodyBytes(type(), false)));
    }
    Item larger =
        access.allocate(type(), flags(), item.deadline(), item.isSticky(), bodyBytes(type(), true));
    larger.page.put(larger.bodyOffset(), item.page, body, bodyBytes(type(), false));
    TreeCursor.forgetRoot(item.page, body);
    access.replace(item, larger);
    open(larger).putByte(RANGE_LENGTH_OFFSET, 0);
    return larger;
  }

  /** Unless the range is null, the body must have room for it. */
  public void setMaxBkeyRange(@Nullable Bkey range) {
    if (range == null) {
      if (maxBkeyRange() != null) {
        setMarks(size() == 0 ? BKEY_KIND : 0, 0);
        putByte(RANGE_LENGTH_OFFSET, 0);
      }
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
    return tree.seek(SortKey.of(bkey));
  }

  /** The bkey at the cursor. An integer one is read without touching the element. */
  Bkey bkey() {
    return hasOtherBkeyKind(true) ? Bkey.of(tree.sortKey()) : tree.entry().bkey();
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

  private boolean hasRoomForRange() {
    return item.inlineLength() > RANGE_LENGTH_OFFSET;
  }

  private void setMarks(int cleared, int set) {
    putByte(MARKS_OFFSET, (getByte(MARKS_OFFSET) & ~cleared) | set);
  }

  private int getByte(int offset) {
    return item.page.get(body + offset);
  }

  private void putByte(int offset, int value) {
    item.page.put(body + offset, (byte) value);
  }
}
