package dev.virga.protocol.command;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Values;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The commands on {@link MetaValues}, which memcached's meta and binary protocols have. */
public interface MetaCommand extends KeyCommand {

  /** One verb may have several, by its options. */
  Action action();

  record Get(Slice key, MetaValues.Read how) implements MetaCommand {
    @Override
    public Action action() {
      return Action.GET;
    }

    @Override
    public boolean writes() {
      return how.writes();
    }

    /** A read that vivifies has given a result, but counts as the miss that it is. */
    @Override
    public Outcome applyTo(Store store, Results results) {
      Outcome outcome = store.metaValues().get(key, how, results);
      return outcome == Outcome.CREATED ? Outcome.NOT_FOUND : outcome;
    }

    @Override
    public Outcome applyTo(Store store, List<Slice> prefetched, int index, Results results) {
      return store.metaValues().getPrefetched(prefetched, index, how, results);
    }
  }

  record Describe(Slice key) implements MetaCommand, Reading {
    @Override
    public Action action() {
      return Action.GETATTR;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.metaValues().describe(key, results::state);
    }
  }

  record Put(Slice key, MetaValues.Write how, Payload value) implements MetaCommand {
    @Override
    public Action action() {
      return how.mode() == Values.Mode.CAS ? Action.CAS : Action.SET;
    }

    @Override
    public boolean mayTakeLong() {
      return how.mode() == Values.Mode.APPEND || how.mode() == Values.Mode.PREPEND;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      Outcome outcome = store.metaValues().store(key, how, value, results);
      return ItemCommand.Put.leavingNoOldValue(outcome, how.mode(), key, store);
    }
  }

  record Adjust(Slice key, MetaValues.Count how) implements MetaCommand {
    @Override
    public Action action() {
      return how.delta().increment() ? Action.INCR : Action.DECR;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.metaValues().adjust(key, how, results);
    }
  }

  record Delete(Slice key, OptionalLong cas) implements MetaCommand {
    @Override
    public Action action() {
      return Action.DELETE;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.metaValues().delete(key, cas);
    }
  }

  record Invalidate(Slice key, OptionalLong cas, @Nullable Expiry touch) implements MetaCommand {
    @Override
    public Action action() {
      return Action.DELETE;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.metaValues().invalidate(key, cas, touch);
    }
  }
}
