package dev.virga.node.execute;

import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.codec.KeyHints;
import dev.virga.protocol.io.Input;
import java.util.ArrayList;
import java.util.List;

/** Has the items of pipelined requests fetched into the processor's cache, a batch ahead. */
final class PipelinePrefetch {
  private final Store store;
  private final KeyHints hints;
  private int coveredUpTo;

  PipelinePrefetch(Store store, KeyHints hints) {
    this.store = store;
    this.hints = hints;
  }

  /** To be called whenever the input may have moved or grown. */
  void reset() {
    coveredUpTo = 0;
  }

  /** To be called between requests. */
  void advance(Input input) {
    if (input.position() >= coveredUpTo && input.remaining() > 0) {
      List<Slice> keys = new ArrayList<>(Store.PREFETCHED_KEYS);
      coveredUpTo = hints.gather(input, keys, Store.PREFETCHED_KEYS);
      if (keys.size() > 1) {
        store.prefetch(keys);
      }
    }
  }
}
