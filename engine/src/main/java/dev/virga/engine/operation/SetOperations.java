package dev.virga.engine.operation;

import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Sets;
import dev.virga.engine.api.Slice;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.Tree;
import org.jspecify.annotations.Nullable;

/** The operations on sets: trees ordered by a hash of each member. */
public final class SetOperations implements Sets {
  private final CollectionAccess collections;
  private final Access access;

  public SetOperations(CollectionAccess collections, Access access) {
    this.collections = collections;
    this.access = access;
  }

  @Override
  public Outcome insert(Slice key, Slice member, @Nullable CollectionSpec create) {
    Entry entry = entryOf(member, access);
    return collections.write(
        key,
        ItemType.SET,
        member,
        create,
        set -> {
          if (set.isFull()) {
            return Outcome.OVERFLOWED;
          }
          return seek(set.tree, entry) ? Outcome.ELEMENT_EXISTS : set.insert(entry);
        });
  }

  @Override
  public Outcome contains(Slice key, Slice member) {
    Entry entry = entryOf(member, access);
    return collections.read(
        key, ItemType.SET, set -> seek(set.tree, entry) ? Outcome.EXIST : Outcome.NOT_EXIST);
  }

  @Override
  public Outcome get(Slice key, int count, Removal removal, ElementSink sink) {
    return collections.read(
        key, ItemType.SET, set -> Selection.sample(set.size(), count).deliver(set, removal, sink));
  }

  @Override
  public Outcome delete(Slice key, Slice member, Removal removal) {
    Entry entry = entryOf(member, access);
    return collections.write(
        key,
        ItemType.SET,
        set ->
            seek(set.tree, entry)
                ? Selection.run(set.tree.rank(), 1, false).remove(set, removal)
                : Outcome.NOT_FOUND_ELEMENT);
  }

  public static Entry entryOf(Slice member, Access access) {
    return Entry.unnamed(access.hashOf(member) >>> Integer.SIZE, member);
  }

  /** Moves to the member, or else to where it belongs. */
  public static boolean seek(Tree tree, Entry entry) {
    for (tree.seek(entry.sortKey());
        !tree.atEnd() && tree.sortKey() == entry.sortKey();
        tree.next()) {
      if (tree.entry().storedValue().contentEquals(entry.value())) {
        return true;
      }
    }
    return false;
  }
}
