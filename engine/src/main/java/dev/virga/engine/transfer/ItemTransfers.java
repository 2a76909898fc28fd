package dev.virga.engine.transfer;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.item.Deadlines;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Shard;
import dev.virga.engine.memory.StoredBytes;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.operation.SetOperations;
import dev.virga.engine.operation.ValueOperations;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.EntryView;
import dev.virga.engine.tree.Tree;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes items as parts, and reads them back. All numbers are big-endian.
 *
 * <pre>
 * part:       | type (1) | sticky (1) | flags (4) | milliseconds left, or -1 (8) | cas (8) | body |
 * value body: | the value |
 * other body: | max count (4) | action (1) | readable (1) | trimmed (1) | bkey kind (1) |
 *             | range (8, then a run) | elements in all (4) | rank of the first here (4) | elements |
 * element:    | sort key (8) | name (run) | eflag (run) | value (run) |
 * run:        | length (2) | bytes |
 * </pre>
 *
 * <p>If an item is stale or its token is taken, the cas has its top bit set, and its bits 1 and 2
 * tell which. A reader that knows of no marks loses them, and sets the new cas by its clock alone.
 */
public final class ItemTransfers implements Transfers {
  /** The codes of the format, which must not follow any reordering of the enums. */
  private static final List<ItemType> TYPES =
      List.of(ItemType.VALUE, ItemType.LIST, ItemType.SET, ItemType.MAP, ItemType.BTREE);

  private static final List<OverflowAction> ACTIONS =
      List.of(
          OverflowAction.ERROR,
          OverflowAction.HEAD_TRIM,
          OverflowAction.TAIL_TRIM,
          OverflowAction.SMALLEST_TRIM,
          OverflowAction.LARGEST_TRIM,
          OverflowAction.SMALLEST_SILENT_TRIM,
          OverflowAction.LARGEST_SILENT_TRIM);

  private static final long MARKED = Long.MIN_VALUE;
  private static final int MOVED_MARKS = Item.STALE | Item.TOKEN_TAKEN;

  private static final int MAX_HEADER_BYTES = 96;
  private static final int ELEMENT_OVERHEAD_BYTES = Long.BYTES + 3 * Character.BYTES;

  /** Parts up to this size are made in one buffer, or garbage would be most of a move's cost. */
  private static final int REUSED_BYTES = 16 << 10;

  private record Header(ItemType type, boolean sticky, int flags, long deadline, long cas) {}

  private final Access access;
  private final ValueOperations values;
  private final OpenCollection collection;
  private final StoredBytes view;
  private @Nullable ByteBuffer reused;

  public ItemTransfers(Access access, ValueOperations values, OpenCollection collection) {
    this.access = access;
    this.values = values;
    this.collection = collection;
    this.view = new StoredBytes(access.allocator.memory());
  }

  @Override
  public @Nullable Part take(Slice key, int fromRank, int aboutBytes) {
    return take(key, fromRank, aboutBytes, Expiry.NEVER);
  }

  @Override
  public @Nullable Part take(Slice key, int fromRank, int aboutBytes, Expiry atLatest) {
    Shard shard = access.enter(key);
    try {
      Item item = access.findEvenIfHidden();
      if (item == null) {
        return null;
      }
      // The receiver does not know of a delayed flush, so the item takes it along.
      long deadline = Math.min(item.deadline(), shard.invalidations.pendingFlushOf(key));
      deadline = Math.min(deadline, access.deadlines.deadlineOf(atLatest));
      Part part =
          item.isValue()
              ? takeValue(item, deadline)
              : takeElements(item, deadline, fromRank, aboutBytes);
      if (part.nextRank() < 0) {
        access.remove(item);
      }
      return part;
    } finally {
      access.leave();
    }
  }

  @Override
  public Progress put(Slice key, Slice part, Expiry atLatest) {
    ByteBuffer in = ByteBuffer.wrap(part.array(), part.offset(), part.length());
    ItemType type = TYPES.get(in.get());
    boolean sticky = in.get() != 0;
    int flags = in.getInt();
    long millisLeft = in.getLong();
    long deadline =
        Math.min(
            access.deadlines.deadlineOf(
                millisLeft < 0 ? Expiry.NEVER : Expiry.afterMillis(millisLeft)),
            access.deadlines.deadlineOf(atLatest));
    Header header = new Header(type, sticky, flags, deadline, in.getLong());
    access.stampAbove(header.cas() & ~MARKED);
    Slice body = new Slice(in.array(), in.position(), in.remaining());
    Outcome outcome =
        !access.couldFit(body.length())
            ? Outcome.OUT_OF_MEMORY
            : access.run(
                key,
                item ->
                    type == ItemType.VALUE
                        ? putValue(item, key, header, body)
                        : putElements(item, key, header, in.duplicate()));
    if (outcome == Outcome.STORED || outcome == Outcome.OK) {
      return outcome == Outcome.STORED ? Progress.COMPLETE : Progress.NEEDS_MORE;
    }
    access.delete(key);
    return Progress.DROPPED;
  }

  private Outcome putValue(@Nullable Item present, Slice key, Header header, Slice value) {
    Outcome outcome =
        values.write(present, key, header.flags(), header.deadline(), header.sticky(), value);
    if ((header.cas() & MARKED) != 0) {
      access.written().addMarks((int) header.cas() & MOVED_MARKS);
    }
    return outcome;
  }

  private Part takeValue(Item item, long deadline) {
    Payload value = item.value(view);
    ByteBuffer out = header(item, deadline, value.length());
    putBytes(out, value);
    return new Part(written(out), -1);
  }

  private Part takeElements(Item item, long deadline, int fromRank, int aboutBytes) {
    Tree tree = collection.open(item).tree;
    int end = fromRank;
    int bytes = 0;
    for (tree.seekRank(fromRank);
        !tree.atEnd() && (end == fromRank || bytes < aboutBytes);
        tree.next(), end++) {
      bytes += ELEMENT_OVERHEAD_BYTES + tree.entry().contentBytes();
    }
    ByteBuffer out = header(item, deadline, bytes);
    boolean isBTree = item.type() == ItemType.BTREE;
    Bkey range = isBTree ? collection.maxBkeyRange() : null;
    out.putInt(collection.askedMaxCount()).put((byte) ACTIONS.indexOf(collection.overflowAction()));
    out.put(flag(collection.isReadable())).put(flag(collection.isTrimmed()));
    out.put(
        (byte)
            (!isBTree
                ? 0
                : collection.hasOtherBkeyKind(true)
                    ? 1
                    : collection.hasOtherBkeyKind(false) ? 2 : 0));
    putRun(
        out.putLong(range == null ? 0 : range.head()), range == null ? Slice.EMPTY : range.hex());
    out.putInt(tree.size()).putInt(fromRank);
    tree.seekRank(fromRank);
    for (int rank = fromRank; rank < end; rank++, tree.next()) {
      EntryView entry = tree.entry();
      putRun(out.putLong(entry.sortKey()), entry.storedName());
      putRun(out, entry.eflag());
      putRun(out, entry.storedValue());
    }
    return new Part(written(out), end < tree.size() ? end : -1);
  }

  /** Run again after a {@link NoRoom}, it goes on from the elements that the tree has by then. */
  private Outcome putElements(@Nullable Item present, Slice key, Header header, ByteBuffer in) {
    int maxCount = in.getInt();
    CollectionSpec spec =
        new CollectionSpec(header.flags(), Expiry.NEVER, 0, ACTIONS.get(in.get()), in.get() != 0);
    boolean trimmed = in.get() != 0;
    int bkeyKind = in.get();
    long rangeHead = in.getLong();
    Slice rangeHex = run(in);
    int total = in.getInt();
    int firstRank = in.getInt();
    int bodyBytes = OpenCollection.bodyBytes(header.type(), rangeHead != 0 || !rangeHex.isEmpty());
    Item item = present;
    if (item == null && firstRank == 0) {
      if (header.sticky()) {
        access.requireStickyRoom(Item.blockBytes(key.length(), header.flags(), bodyBytes));
      }
      item =
          access.allocate(
              header.type(), header.flags(), header.deadline(), header.sticky(), bodyBytes);
      collection.format(item, spec);
      collection.restoreMaxCount(maxCount);
      collection.setTrimmed(trimmed);
      if (bkeyKind != 0) {
        collection.setMaxBkeyRange(
            !rangeHex.isEmpty()
                ? Bkey.ofHex(rangeHex.toArray())
                : rangeHead == 0 ? null : Bkey.of(rangeHead));
        collection.setBkeyKind(bkeyKind == 2);
      }
      access.add(item);
    }
    if (item == null || item.type() != header.type() || collection.open(item).size() < firstRank) {
      return Outcome.NOT_FOUND;
    }
    long bytesBefore = collection.tree.bytes();
    try {
      append(firstRank, in);
      return collection.size() == total ? Outcome.STORED : Outcome.OK;
    } finally {
      access.resized(item, collection.tree.bytes() - bytesBefore);
    }
  }

  private void append(int firstRank, ByteBuffer in) {
    for (int rank = firstRank; in.hasRemaining(); rank++) {
      Entry entry = new Entry(in.getLong(), run(in), run(in), run(in));
      if (rank == collection.size()) {
        appendOne(entry);
      }
    }
  }

  private void appendOne(Entry entry) {
    if (collection.type() == ItemType.SET) {
      Entry rehashed = SetOperations.entryOf(entry.value(), access); // Each store has its own seed.
      collection.tree.seek(rehashed.sortKey());
      collection.insert(rehashed);
      return;
    }
    collection.tree.seekRank(collection.size());
    collection.insert(entry);
  }

  private ByteBuffer header(Item item, long deadline, int moreBytes) {
    int marks = item.marks() & MOVED_MARKS;
    return bufferFor(MAX_HEADER_BYTES + moreBytes)
        .put((byte) TYPES.indexOf(item.type()))
        .put(flag(item.isSticky()))
        .putInt(item.flags())
        .putLong(deadline == Deadlines.NEVER ? -1 : Math.max(0, deadline - access.deadlines.now()))
        .putLong(marks == 0 ? item.stamp() : item.stamp() | MARKED | marks);
  }

  private ByteBuffer bufferFor(int bytes) {
    if (bytes > REUSED_BYTES) {
      return ByteBuffer.allocate(bytes);
    }
    reused = reused == null ? ByteBuffer.allocate(REUSED_BYTES) : reused.clear();
    return reused;
  }

  private static void putRun(ByteBuffer out, Payload bytes) {
    putBytes(out.putChar((char) bytes.length()), bytes);
  }

  @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
  private static void putBytes(ByteBuffer out, Payload bytes) {
    bytes.copyInto(out.array(), out.position());
    out.position(out.position() + bytes.length());
  }

  @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
  private static Slice run(ByteBuffer in) {
    int length = in.getChar();
    in.position(in.position() + length);
    return new Slice(in.array(), in.position() - length, length);
  }

  @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
  private static Slice written(ByteBuffer out) {
    return new Slice(out.array(), 0, out.position());
  }

  private static byte flag(boolean set) {
    return (byte) (set ? 1 : 0);
  }
}
