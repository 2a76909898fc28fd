package dev.virga.engine.operation;

import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Lists;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.OverflowAction;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.tree.Entry;
import org.jspecify.annotations.Nullable;

/** The operations on lists: trees ordered by position alone. */
public final class ListOperations implements Lists {
  private final CollectionAccess collections;

  public ListOperations(CollectionAccess collections) {
    this.collections = collections;
  }

  @Override
  public Outcome insert(Slice key, int index, Slice value, @Nullable CollectionSpec create) {
    return collections.write(key, ItemType.LIST, value, create, list -> insert(list, index, value));
  }

  @Override
  public Outcome get(Slice key, int from, int to, Removal removal, ElementSink sink) {
    return collections.read(
        key, ItemType.LIST, list -> select(list, from, to).deliver(list, removal, sink));
  }

  @Override
  public Outcome delete(Slice key, int from, int to, Removal removal) {
    return collections.write(
        key, ItemType.LIST, list -> select(list, from, to).remove(list, removal));
  }

  static Outcome insert(OpenCollection list, int index, Slice value) {
    int size = list.size();
    int places = Math.min(size + 1, list.maxCount());
    if (index >= places || index < -places) {
      return Outcome.OUT_OF_RANGE;
    }
    boolean full = list.isFull();
    if (full && list.overflowAction() == OverflowAction.ERROR) {
      return Outcome.OVERFLOWED;
    }
    list.tree.seekRank(index >= 0 ? index : size + 1 + index);
    Outcome outcome = list.insert(Entry.unnamed(0, value));
    if (full) {
      // An insert at one end trims the other, whatever the action says.
      boolean trimHead =
          index == -1 || (index != 0 && list.overflowAction() == OverflowAction.HEAD_TRIM);
      list.tree.remove(trimHead ? 0 : size, 1);
    }
    return outcome;
  }

  private static Selection select(OpenCollection list, int from, int to) {
    int last = list.size() - 1;
    int start = from < 0 ? from + list.size() : from;
    int end = to < 0 ? to + list.size() : to;
    if (last < 0 || Math.max(start, end) < 0 || Math.min(start, end) > last) {
      return Selection.scattered();
    }
    return Selection.between(Math.max(0, Math.min(start, last)), Math.max(0, Math.min(end, last)));
  }
}
