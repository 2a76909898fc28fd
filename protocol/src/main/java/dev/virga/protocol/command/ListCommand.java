package dev.virga.protocol.command;

import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import org.jspecify.annotations.Nullable;

/** The commands on lists. */
public interface ListCommand extends KeyCommand {
  record Insert(Slice key, int index, @Nullable CollectionSpec create, Slice value)
      implements ListCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.lists().insert(key, index, value, create);
    }
  }

  record Delete(Slice key, int from, int to, Removal removal) implements ListCommand {
    @Override
    public boolean mayTakeLong() {
      return Cost.mayBeMany(from, to);
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.lists().delete(key, from, to, removal);
    }
  }

  record Read(Slice key, int from, int to, Removal removal) implements ListCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return Cost.mayBeMany(from, to);
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.lists().get(key, from, to, removal, results);
    }
  }
}
