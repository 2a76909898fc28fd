package dev.virga.protocol.command;

import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import org.jspecify.annotations.Nullable;

/** The commands on sets. */
public interface SetCommand extends KeyCommand {
  record Insert(Slice key, @Nullable CollectionSpec create, Slice member) implements SetCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.sets().insert(key, member, create);
    }
  }

  record Delete(Slice key, Removal removal, Slice member) implements SetCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.sets().delete(key, member, removal);
    }
  }

  record Contains(Slice key, Slice member) implements SetCommand, Reading {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.sets().contains(key, member);
    }
  }

  record Read(Slice key, int count, Removal removal) implements SetCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return Cost.mayBeMany(count);
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.sets().get(key, count, removal, results);
    }
  }
}
