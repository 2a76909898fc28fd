package dev.virga.protocol.command;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.io.Names;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A command that takes its keys one after the other. It may pause between any two, so it can have
 * any number of them.
 */
public interface StreamedCommand extends Command {
  Names names();

  @Override
  default List<Slice> keys() {
    return names().toList();
  }

  /** Whether even one key may. */
  default boolean keysMayTakeLong() {
    return false;
  }

  Outcome applyTo(Store store, Slice key, Results results);

  /** For one of the keys that the store was last told to prefetch. */
  default Outcome applyTo(Store store, List<Slice> prefetched, int index, Results results) {
    return applyTo(store, prefetched.get(index), results);
  }

  /** Reads key-value items; with {@code touch}, also gives each a new expiry. */
  record Get(Names names, boolean withCas, @Nullable Expiry touch) implements StreamedCommand {
    @Override
    public boolean writes() {
      return touch != null;
    }

    @Override
    public Outcome applyTo(Store store, Slice key, Results results) {
      return touch == null
          ? store.values().get(key, results)
          : store.values().getAndTouch(key, touch, results);
    }

    @Override
    public Outcome applyTo(Store store, List<Slice> prefetched, int index, Results results) {
      return touch == null
          ? store.getPrefetched(prefetched, index, results)
          : applyTo(store, prefetched.get(index), results);
    }
  }

  /** Runs one query on each of several b+trees. */
  record BTreeMget(Names names, BTreeQuery query) implements StreamedCommand {
    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public boolean keysMayTakeLong() {
      return query.filter() != null;
    }

    @Override
    public Outcome applyTo(Store store, Slice key, Results results) {
      results.beginKey(key);
      Outcome outcome = store.btrees().get(key, query, Removal.KEEP, results);
      if (outcome != Outcome.REPLY_REFUSED) {
        results.endKey(outcome);
      }
      return outcome;
    }
  }
}
