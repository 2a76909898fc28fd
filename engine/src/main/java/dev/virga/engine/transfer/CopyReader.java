package dev.virga.engine.transfer;

import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Journal;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.OpenCollection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads whole items for a new copy, a bounded part at a time and while they are written. Each part
 * is given under its item's lock, so it is in order with what the {@link Journal} hears. For one
 * thread.
 */
public final class CopyReader implements AutoCloseable {
  private final Access access;
  private final ChangeWriter writer;
  private final Map<Slice, List<Copying>> copyings;
  private @Nullable Slice begunKey;
  private Copying copying = new Copying();

  CopyReader(Access access, Copies copies) {
    this.access = access;
    this.writer = new ChangeWriter(access, new OpenCollection(access), copies);
    this.copyings = copies.copyings;
  }

  /**
   * Gives the next part of an item, if it has one, and tells whether to go on with the same key.
   */
  public boolean read(Slice key, Consumer<Slice> sink) {
    access.enter(key);
    try {
      Item item = access.findEvenIfHidden();
      boolean isFirst = begunKey == null;
      if (item != null && !copying.isOver) {
        sink.accept(writer.part(item, copying, isFirst));
        if (copying.isOver && item.hits() > 0) {
          sink.accept(Journal.USED);
        }
      }
      if (item == null || copying.isOver) {
        close();
      } else if (isFirst) {
        begunKey = key.copy();
        copyings.merge(
            begunKey,
            List.of(copying),
            (some, one) -> Stream.concat(some.stream(), one.stream()).toList());
      }
      return begunKey != null;
    } finally {
      access.leave();
    }
  }

  /** Gives up an item that it has begun. It can go on with another. */
  @Override
  public void close() {
    Copying ended = copying;
    if (begunKey != null) {
      copyings.computeIfPresent(
          begunKey,
          (key, all) ->
              all.size() == 1 ? null : all.stream().filter(other -> !other.equals(ended)).toList());
    }
    begunKey = null;
    copying = new Copying();
  }
}
