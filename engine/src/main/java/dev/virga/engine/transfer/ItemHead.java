package dev.virga.engine.transfer;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Deadlines;
import dev.virga.engine.item.Item;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.operation.ValueOperations;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that there is to say of an item but its content. Its layout is in {@link ItemTransfers}.
 *
 * @param deadline on this store's clock
 * @param cas with the marks in it
 * @param collection null for a key-value item
 */
record ItemHead(
    ItemType type,
    boolean sticky,
    int flags,
    long deadline,
    long cas,
    @Nullable OfCollection collection) {
  static final int MAX_BYTES = 96;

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
  private static final int INTEGER_BKEYS = 1;
  private static final int HEX_BKEYS = 2;

  /** A {@code bkeyKind} of 0 is none yet. */
  record OfCollection(
      int maxCount,
      OverflowAction action,
      boolean readable,
      boolean trimmed,
      int bkeyKind,
      @Nullable Bkey range) {}

  /** The collection must be open, if the item is one. */
  static void write(
      ByteBuffer out, Item item, long deadline, OpenCollection collection, Deadlines deadlines) {
    int marks = item.marks() & MOVED_MARKS;
    out.put((byte) TYPES.indexOf(item.type()))
        .put(flag(item.isSticky()))
        .putInt(item.flags())
        .putLong(deadline == Deadlines.NEVER ? -1 : Math.max(0, deadline - deadlines.now()))
        .putLong(marks == 0 ? item.stamp() : item.stamp() | MARKED | marks);
    if (item.isValue()) {
      return;
    }
    Bkey range = item.is(ItemType.BTREE) ? collection.maxBkeyRange() : null;
    int bkeyKind =
        collection.hasOtherBkeyKind(true)
            ? INTEGER_BKEYS
            : collection.hasOtherBkeyKind(false) ? HEX_BKEYS : 0;
    out.putInt(collection.askedMaxCount()).put((byte) ACTIONS.indexOf(collection.overflowAction()));
    out.put(flag(collection.isReadable())).put(flag(collection.isTrimmed())).put((byte) bkeyKind);
    Runs.put(
        out.putLong(range == null ? 0 : range.head()), range == null ? Slice.EMPTY : range.hex());
  }

  static ItemHead read(ByteBuffer in, Deadlines deadlines, Expiry atLatest) {
    ItemType type = TYPES.get(in.get());
    boolean sticky = in.get() != 0;
    int flags = in.getInt();
    long millisLeft = in.getLong();
    long deadline =
        Math.min(
            deadlines.deadlineOf(millisLeft < 0 ? Expiry.NEVER : Expiry.afterMillis(millisLeft)),
            deadlines.deadlineOf(atLatest));
    long cas = in.getLong();
    OfCollection collection =
        type == ItemType.VALUE
            ? null
            : new OfCollection(
                in.getInt(),
                ACTIONS.get(in.get()),
                in.get() != 0,
                in.get() != 0,
                in.get(),
                range(in.getLong(), Runs.get(in)));
    return new ItemHead(type, sticky, flags, deadline, cas, collection);
  }

  /** Stores the value in place of any item, with a higher cas value than it had. */
  Outcome putValue(
      Access access, ValueOperations values, @Nullable Item present, Slice key, Slice value) {
    access.stampAbove(cas & ~MARKED);
    Outcome outcome = values.write(present, key, flags, deadline, sticky, value);
    if ((cas & MARKED) != 0) {
      access.written().addMarks((int) cas & MOVED_MARKS);
    }
    return outcome;
  }

  /** Stores an empty collection under the current key, which has no item, and leaves it open. */
  Item create(Access access, OpenCollection open, Slice key) {
    int bodyBytes = OpenCollection.bodyBytes(type, requireNonNull(collection).range() != null);
    if (sticky) {
      access.requireStickyRoom(Item.blockBytes(key.length(), flags, bodyBytes));
    }
    access.stampAbove(cas & ~MARKED);
    Item item = access.allocate(type, flags, deadline, sticky, bodyBytes);
    open.format(
        item,
        new CollectionSpec(flags, Expiry.NEVER, 0, collection.action(), collection.readable()));
    applyTo(open);
    access.add(item);
    return item;
  }

  /** Gives a collection these attributes. It must have room for the range. */
  void applyTo(OpenCollection open) {
    open.restoreMaxCount(requireNonNull(collection).maxCount());
    open.setOverflowAction(collection.action());
    open.setTrimmed(collection.trimmed());
    if (collection.readable()) {
      open.makeReadable();
    }
    if (type == ItemType.BTREE) {
      open.setMaxBkeyRange(collection.range());
    }
    if (collection.bkeyKind() != 0) {
      open.setBkeyKind(collection.bkeyKind() == HEX_BKEYS);
    }
  }

  private static @Nullable Bkey range(long head, Slice hex) {
    return !hex.isEmpty() ? Bkey.ofHex(hex.toArray()) : head == 0 ? null : Bkey.of(head);
  }

  private static byte flag(boolean set) {
    return (byte) (set ? 1 : 0);
  }
}
