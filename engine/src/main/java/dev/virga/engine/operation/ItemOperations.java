package dev.virga.engine.operation;

import dev.virga.engine.api.AttributeChange;
import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Items;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Item;
import org.jspecify.annotations.Nullable;

/** The operations on items of any type. */
public final class ItemOperations implements Items {
  private final Access access;
  private final CollectionAccess collections;
  private final OpenCollection collection;

  public ItemOperations(Access access, CollectionAccess collections, OpenCollection collection) {
    this.access = access;
    this.collections = collections;
    this.collection = collection;
  }

  @Override
  public Outcome create(Slice key, ItemType type, CollectionSpec spec) {
    return collections.create(key, type, spec);
  }

  @Override
  public Outcome delete(Slice key) {
    return access.delete(key);
  }

  @Override
  public Outcome rename(Slice key, Slice newKey, boolean replaces) {
    return Renaming.rename(access, key, newKey, replaces);
  }

  @Override
  public Outcome touch(Slice key, Expiry expiry) {
    Outcome outcome = setAttributes(key, new AttributeChange(expiry, null, null, false, null));
    return outcome == Outcome.OK ? Outcome.TOUCHED : outcome;
  }

  @Override
  public @Nullable Attributes attributes(Slice key) {
    access.enter(key);
    try {
      Item item = access.find();
      return item == null ? null : describe(item);
    } finally {
      access.leave();
    }
  }

  @Override
  public Outcome setAttributes(Slice key, AttributeChange change) {
    return access.run(
        key,
        item -> {
          if (item == null) {
            return Outcome.NOT_FOUND;
          }
          Expiry expiry = change.expiry() == null ? null : access.meaningOf(change.expiry());
          if ((!item.isValue() && !accepts(collection.open(item), change))
              || (expiry != null && expiry.isSticky() != item.isSticky())) {
            return Outcome.BAD_VALUE;
          }
          Item changed = setsRange(item, change) ? collection.makeRoomForRange() : item;
          if (expiry != null) {
            access.setExpiry(changed, expiry);
          }
          if (!changed.isValue()) {
            apply(collection, change);
          }
          access.noteRead(changed);
          access.changed();
          return Outcome.OK;
        });
  }

  private Attributes describe(Item item) {
    Attributes.OfCollection ofCollection = null;
    Attributes.OfBTree ofBTree = null;
    if (!item.isValue()) {
      collection.open(item);
      ofCollection =
          new Attributes.OfCollection(
              collection.size(),
              collection.maxCount(),
              collection.overflowAction(),
              collection.isReadable());
    }
    if (item.type() == ItemType.BTREE) {
      boolean empty = collection.size() == 0;
      ofBTree =
          new Attributes.OfBTree(
              collection.maxBkeyRange(),
              empty ? null : collection.smallestBkey(),
              empty ? null : collection.largestBkey(),
              collection.isTrimmed());
    }
    return new Attributes(
        item.type(),
        item.flags(),
        item.expiry(access.deadlines),
        item.bytes(),
        ofCollection,
        ofBTree);
  }

  private static boolean accepts(OpenCollection collection, AttributeChange change) {
    Integer maxCount = change.maxCount();
    OverflowAction action = change.overflowAction();
    Bkey range = change.maxBkeyRange();
    return (maxCount == null || collection.effectiveMaxCount(maxCount) >= collection.size())
        && (action == null || action.appliesTo(collection.type()))
        && (range == null
            || collection.type() != ItemType.BTREE
            || acceptsRange(collection, range));
  }

  private static boolean setsRange(Item item, AttributeChange change) {
    Bkey range = change.maxBkeyRange();
    return range != null && !BkeySpan.isUnset(range) && item.is(ItemType.BTREE);
  }

  private static boolean acceptsRange(OpenCollection tree, Bkey range) {
    if (tree.size() == 0 || BkeySpan.isUnset(range) || range.equals(tree.maxBkeyRange())) {
      return true;
    }
    return !tree.hasOtherBkeyKind(range.isHex())
        && !new BkeySpan(range).isExceededBy(tree.smallestBkey(), tree.largestBkey());
  }

  private static void apply(OpenCollection collection, AttributeChange change) {
    Integer maxCount = change.maxCount();
    OverflowAction action = change.overflowAction();
    Bkey range = change.maxBkeyRange();
    if (maxCount != null) {
      collection.setMaxCount(maxCount);
    }
    if (action != null && action != collection.overflowAction()) {
      collection.setOverflowAction(action);
      collection.setTrimmed(false);
    }
    if (change.makeReadable()) {
      collection.makeReadable();
    }
    if (range != null && collection.type() == ItemType.BTREE) {
      collection.setMaxBkeyRange(BkeySpan.isUnset(range) ? null : range);
    }
  }
}
