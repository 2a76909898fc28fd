package dev.virga.protocol.command;

import dev.virga.engine.api.AttributeChange;
import dev.virga.engine.api.Attributes;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Delta;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The commands on key-value items, and those that work on any item. */
public interface ItemCommand extends KeyCommand {
  record Read(Slice key) implements ItemCommand, Reading {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.values().get(key, results);
    }

    @Override
    public Outcome applyTo(Store store, List<Slice> prefetched, int index, Results results) {
      return store.getPrefetched(prefetched, index, results);
    }
  }

  record ReadAndTouch(Slice key, Expiry expiry) implements ItemCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.values().getAndTouch(key, expiry, results);
    }
  }

  record Put(Values.Mode mode, Slice key, int flags, Expiry expiry, long cas, Payload value)
      implements ItemCommand {
    @Override
    public boolean mayTakeLong() {
      return mode == Values.Mode.APPEND || mode == Values.Mode.PREPEND;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      Outcome outcome = store.values().store(mode, key, flags, expiry, value, cas);
      return leavingNoOldValue(outcome, mode, key, store);
    }

    /** memcached's clients seldom check a set, and would read what it was meant to replace. */
    static Outcome leavingNoOldValue(Outcome outcome, Values.Mode mode, Slice key, Store store) {
      if (outcome == Outcome.OUT_OF_MEMORY && mode == Values.Mode.SET) {
        store.items().delete(key);
      }
      return outcome;
    }
  }

  record Adjust(Slice key, Delta delta, Values.@Nullable Initial initial) implements ItemCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.values().adjust(key, delta, initial, results);
    }
  }

  record Create(Slice key, ItemType type, CollectionSpec spec) implements ItemCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.items().create(key, type, spec);
    }
  }

  record Delete(Slice key) implements ItemCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.items().delete(key);
    }
  }

  record Touch(Slice key, Expiry expiry) implements ItemCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.items().touch(key, expiry);
    }
  }

  /** No names stands for all that apply. One that does not apply is a {@code BAD_VALUE}. */
  record GetAttributes(Slice key, List<Attribute> names) implements ItemCommand, Reading {

    @Override
    public Outcome applyTo(Store store, Results results) {
      Attributes found = store.items().attributes(key);
      if (found == null) {
        return Outcome.NOT_FOUND;
      }
      List<Attribute> wanted = names.isEmpty() ? List.of(Attribute.values()) : names;
      List<Attribute> applicable =
          wanted.stream().filter(name -> name.appliesTo(found.type())).toList();
      if (applicable.size() < names.size()) {
        return Outcome.BAD_VALUE;
      }
      results.attributes(found, applicable);
      return Outcome.OK;
    }
  }

  /** The memory that an item takes. */
  record SizeOf(Slice key) implements ItemCommand, Reading {
    @Override
    public Outcome applyTo(Store store, Results results) {
      Attributes found = store.items().attributes(key);
      if (found == null) {
        return Outcome.NOT_FOUND;
      }
      results.accept(found.bytes());
      return Outcome.OK;
    }
  }

  record SetAttributes(Slice key, AttributeChange change) implements ItemCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.items().setAttributes(key, change);
    }
  }
}
