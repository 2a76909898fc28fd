package dev.virga.engine.operation;

import dev.virga.engine.api.DeferredElements;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import java.util.function.Consumer;

/** A {@link Selection} that is good for as long as its collection is not written to. */
final class DeferredSelection implements DeferredElements {
  private final Access access;
  private final OpenCollection collection;
  private final Selection selection;
  private final KeyWatch watch;
  private final Slice key;

  /** The collection must be open. */
  DeferredSelection(Access access, OpenCollection collection, Selection selection) {
    this.access = access;
    this.collection = collection;
    this.selection = selection;
    this.watch = new KeyWatch(access);
    watch.addUnderLock(access.key(), access.shard());
    this.key = watch.keys().get(0);
  }

  @Override
  public int count() {
    return selection.count();
  }

  @Override
  public boolean read(int from, int count, Consumer<Element> reader) {
    Access.Operation operation =
        item -> {
          if (item == null || watch.wasBroken()) {
            return Outcome.NOT_FOUND;
          }
          item.countHit();
          selection.show(collection.open(item).tree, from, count, reader);
          return Outcome.OK;
        };
    return access.run(key, operation) == Outcome.OK;
  }

  @Override
  public void close() {
    watch.close();
  }
}
