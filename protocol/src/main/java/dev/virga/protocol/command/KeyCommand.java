package dev.virga.protocol.command;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import java.util.List;

/** A command on one key, which is therefore one node's business. */
public interface KeyCommand extends Command {
  Slice key();

  @Override
  default List<Slice> keys() {
    return List.of(key());
  }

  @Override
  default boolean writes() {
    return true;
  }

  Outcome applyTo(Store store, Results results);

  /** For a read whose key is one of those that the store was last told to prefetch. */
  default Outcome applyTo(Store store, List<Slice> prefetched, int index, Results results) {
    return applyTo(store, results);
  }
}
