package dev.virga.node.execute;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.ValueSink;
import dev.virga.protocol.command.Names;
import java.util.ArrayList;
import java.util.List;

/** Steps through the keys of one request, and has their items prefetched a batch at a time. */
final class UpcomingKeys {
  private final Store store;
  private List<Slice> batch = List.of();
  private int taken;

  UpcomingKeys(Store store) {
    this.store = store;
  }

  /** The key that starts here, which must follow the last one, unless that was forgotten. */
  Slice keyAt(Names keys, int start) {
    if (taken == batch.size()) {
      forget();
      Slice key = keys.at(start);
      if (keys.endsAt(start + key.length())) {
        return key;
      }
      batch = new ArrayList<>(Store.PREFETCHED_KEYS);
      keys.take(start, Store.PREFETCHED_KEYS, batch);
      store.prefetch(batch);
    }
    return batch.get(taken++);
  }

  /** Reads the value of the key that {@link #keyAt} has just given. */
  Outcome get(Slice key, ValueSink sink) {
    return taken == 0 ? store.values().get(key, sink) : store.getPrefetched(batch, taken - 1, sink);
  }

  /** To be called when the request ends or is suspended. */
  void forget() {
    batch = List.of();
    taken = 0;
  }
}
