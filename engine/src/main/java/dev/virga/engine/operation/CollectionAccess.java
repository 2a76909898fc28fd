package dev.virga.engine.operation;

import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Contents;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.item.Item;
import org.jspecify.annotations.Nullable;

/**
 * What every operation on a collection begins and ends with: finding it, checking its type,
 * creating or dropping it, and accounting for its change in size.
 */
public final class CollectionAccess {
  /** Work on a collection. If it ends in {@code DELETED_DROPPED}, the item is removed. */
  interface Operation {
    Outcome apply(OpenCollection collection);
  }

  private static final CollectionSpec UNCAPPED =
      new CollectionSpec(0, Expiry.NEVER, -1, OverflowAction.ERROR, true);

  private final Access access;
  private final OpenCollection collection;

  public CollectionAccess(Access access, OpenCollection collection) {
    this.access = access;
    this.collection = collection;
  }

  Outcome create(Slice key, ItemType type, CollectionSpec spec) {
    return access.run(
        key,
        item ->
            item == null
                ? createAndRun(key, type, spec, unused -> Outcome.CREATED)
                : Outcome.EXISTS);
  }

  /** For operations that an unreadable collection refuses. */
  Outcome read(Slice key, ItemType type, Operation operation) {
    return access.run(
        key,
        item -> {
          if (item == null || item.type() != type) {
            return item == null ? Outcome.NOT_FOUND : Outcome.TYPE_MISMATCH;
          }
          return collection.open(item).isReadable() ? run(item, operation) : Outcome.UNREADABLE;
        });
  }

  Outcome write(Slice key, ItemType type, Operation operation) {
    return write(key, type, Slice.EMPTY, null, operation);
  }

  /**
   * For operations that store a value.
   *
   * @param create what to create the collection with, if it is absent
   */
  Outcome write(
      Slice key, ItemType type, Slice value, @Nullable CollectionSpec create, Operation operation) {
    if (!access.limits.sizes().admitsElement(value.length())) {
      return Outcome.TOO_LARGE;
    }
    return access.run(
        key,
        item -> {
          if (item == null) {
            return create == null ? Outcome.NOT_FOUND : createAndRun(key, type, create, operation);
          }
          if (item.type() != type) {
            return Outcome.TYPE_MISMATCH;
          }
          collection.open(item);
          return run(item, operation);
        });
  }

  /** See {@link Store#edit}. */
  Outcome edit(Slice key, ItemType type, Contents.Use use, Operation operation) {
    return access.run(
        key,
        item -> {
          if (item == null) {
            return use == Contents.Use.CREATE ? editNew(key, type, operation) : Outcome.NOT_FOUND;
          }
          if (item.type() != type) {
            return Outcome.TYPE_MISMATCH;
          }
          if (!collection.open(item).isReadable() && use == Contents.Use.READ) {
            return Outcome.UNREADABLE;
          }
          return collection.size() == 0 || use == Contents.Use.RESTORE
              ? run(item, operation)
              : runAndDropIfEmpty(item, operation);
        });
  }

  private Outcome editNew(Slice key, ItemType type, Operation operation) {
    if (key.length() > Store.MAX_KEY_BYTES) {
      return Outcome.TOO_LARGE;
    }
    Item item = add(type, UNCAPPED, Expiry.NEVER);
    return runAndDropIfEmpty(
        item,
        created -> {
          item.setHits(0); // Its creation is no use of it.
          return operation.apply(created);
        });
  }

  private Outcome runAndDropIfEmpty(Item item, Operation operation) {
    try {
      return run(item, operation);
    } finally {
      if (collection.size() == 0) {
        access.remove(item);
      }
    }
  }

  private Item add(ItemType type, CollectionSpec spec, Expiry expiry) {
    Item item =
        access.allocate(
            type,
            spec.flags(),
            access.deadlines.deadlineOf(expiry),
            expiry.isSticky(),
            OpenCollection.bodyBytes(type, false));
    collection.format(item, spec);
    access.add(item);
    return item;
  }

  private Outcome run(Item item, Operation operation) {
    item.countHit();
    long bytesBefore = collection.tree.bytes();
    int editsBefore = collection.tree.edits();
    Outcome outcome;
    try {
      outcome = operation.apply(collection);
    } finally {
      access.resized(item, collection.tree.bytes() - bytesBefore);
      if (collection.tree.edits() != editsBefore) {
        access.changed(); // Also if it ran out of room halfway.
      }
    }
    if (outcome == Outcome.DELETED_DROPPED) {
      access.remove(item);
    }
    return outcome;
  }

  /** Leaves no collection behind unless the operation stores into it. */
  private Outcome createAndRun(Slice key, ItemType type, CollectionSpec spec, Operation operation) {
    OverflowAction action = spec.overflowAction();
    if (type == ItemType.VALUE || (action != null && !action.appliesTo(type))) {
      throw new IllegalArgumentException("cannot create a " + type + " with the action " + action);
    }
    int bodyBytes = OpenCollection.bodyBytes(type, false);
    Expiry expiry = access.meaningOf(spec.expiry());
    if (expiry.isSticky()) {
      access.requireStickyRoom(Item.blockBytes(key.length(), spec.flags(), bodyBytes));
    }
    Outcome objection = access.objectionToKey();
    if (objection != null) {
      return objection;
    }
    Item item = add(type, spec, expiry);
    Outcome outcome = Outcome.OUT_OF_MEMORY;
    try {
      outcome = run(item, operation);
      item.setHits(0);
    } finally {
      if (outcome != Outcome.STORED && outcome != Outcome.CREATED) {
        access.remove(item);
      }
    }
    return outcome == Outcome.STORED ? Outcome.CREATED_STORED : outcome;
  }
}
