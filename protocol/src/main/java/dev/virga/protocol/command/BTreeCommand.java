package dev.virga.protocol.command;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Delta;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.EflagUpdate;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import org.jspecify.annotations.Nullable;

/** The commands on one b+tree. */
public interface BTreeCommand extends KeyCommand {
  int MAX_NEIGHBOURS = 100;
  int MAX_MGET_KEYS = 200;
  int MAX_MGET_ELEMENTS = 50;
  int MAX_SMGET_KEYS = 10_000;
  int MAX_SMGET_ELEMENTS = 2000;

  record Insert(Slice key, BTrees.Entry entry, boolean replace, @Nullable CollectionSpec create)
      implements BTreeCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.btrees().insert(key, entry, replace, create, results.forTrimmedElement());
    }
  }

  record Update(Slice key, Bkey bkey, @Nullable EflagUpdate eflag, @Nullable Slice value)
      implements BTreeCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.btrees().update(key, bkey, eflag, value);
    }
  }

  record Adjust(Slice key, Bkey bkey, Delta delta, BTrees.@Nullable Initial initial)
      implements BTreeCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.btrees().adjust(key, bkey, delta, initial, results);
    }
  }

  record Delete(Slice key, BTreeQuery query, Removal removal) implements BTreeCommand {
    @Override
    public boolean mayTakeLong() {
      return Cost.mayBeMany(query);
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.btrees().delete(key, query, removal, results::deleted);
    }
  }

  record Read(Slice key, BTreeQuery query, Removal removal) implements BTreeCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return Cost.mayBeMany(query);
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.btrees().get(key, query, removal, results);
    }
  }

  record Count(Slice key, BkeyRange range, @Nullable EflagFilter filter)
      implements BTreeCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return filter != null;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.btrees().count(key, range, filter, results);
    }
  }

  record Position(Slice key, Bkey bkey, boolean descending) implements BTreeCommand, Reading {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.btrees().position(key, bkey, descending, results);
    }
  }

  record ReadAround(Slice key, Bkey bkey, boolean descending, int neighbours)
      implements BTreeCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return neighbours > Cost.FEW / 2;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.btrees().getAround(key, bkey, descending, neighbours, results);
    }
  }

  record ReadByPosition(Slice key, boolean descending, int from, int to)
      implements BTreeCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return Cost.mayBeMany(from, to);
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.btrees().getByPosition(key, descending, from, to, results);
    }
  }
}
