package dev.virga.node.execute;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.codec.KeyHints;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.StreamedCommand;
import dev.virga.protocol.io.Input;
import java.util.ArrayList;
import java.util.List;

/** Has the items of pipelined requests fetched into the processor's cache, a batch ahead. */
final class PipelinePrefetch {
  private final Store store;
  private final KeyHints hints;
  private List<Slice> keys = List.of();
  private int coveredUpTo;
  private int passed;

  PipelinePrefetch(Store store, KeyHints hints) {
    this.store = store;
    this.hints = hints;
  }

  /** To be called whenever the input may have moved or grown, or may be let go of. */
  void reset() {
    keys = List.of();
    coveredUpTo = 0;
  }

  /** To be called between requests. */
  void advance(Input input) {
    if (input.position() >= coveredUpTo && input.remaining() > 0) {
      fetchBatch(input);
    }
  }

  private void fetchBatch(Input input) {
    keys = new ArrayList<>(Store.PREFETCHED_KEYS);
    passed = 0;
    coveredUpTo = hints.gather(input, keys, Store.PREFETCHED_KEYS);
    if (keys.size() > 1) {
      store.prefetch(keys);
    }
  }

  /** Runs a command on one key, without a second lookup if that very key has been prefetched. */
  Outcome apply(StreamedCommand command, Slice key, Results results) {
    return reaches(key)
        ? command.applyTo(store, keys, passed, results)
        : command.applyTo(store, key, results);
  }

  Outcome apply(KeyCommand command, Results results) {
    return !command.writes() && reaches(command.key())
        ? command.applyTo(store, keys, passed, results)
        : command.applyTo(store, results);
  }

  /** Passes the keys before this one, and tells whether it is the next. */
  private boolean reaches(Slice key) {
    while (passed < keys.size() && keys.get(passed).offset() < key.offset()) {
      passed++;
    }
    return passed < keys.size() && isSameRun(keys.get(passed), key);
  }

  private static boolean isSameRun(Slice one, Slice other) {
    return one.array() == other.array()
        && one.offset() == other.offset()
        && one.length() == other.length();
  }
}
