package dev.virga.protocol.command;

import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The commands on maps. */
public interface MapCommand extends KeyCommand {
  record Insert(
      Slice key, Slice field, boolean replace, @Nullable CollectionSpec create, Slice value)
      implements MapCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.maps().insert(key, field, value, replace, create);
    }
  }

  record Update(Slice key, Slice field, Slice value) implements MapCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.maps().update(key, field, value);
    }
  }

  record Delete(Slice key, Removal removal, List<Slice> fields) implements MapCommand {
    @Override
    public boolean mayTakeLong() {
      return Cost.mayBeMany(fields.size());
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.maps().delete(key, fields, removal);
    }
  }

  record Read(Slice key, Removal removal, List<Slice> fields) implements MapCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return Cost.mayBeMany(fields.size());
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.maps().get(key, fields, removal, results);
    }
  }
}
