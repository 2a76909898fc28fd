package dev.virga.protocol.command;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResume;
import dev.virga.engine.api.Store;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A command that takes several keys in one step. */
public interface BatchCommand extends Command {
  @Override
  default boolean mayTakeLong() {
    return keys().size() > Cost.FEW;
  }

  Outcome applyTo(Store store, Results results, Tally tally);

  /** Merges the results of one query on many b+trees. */
  record Smget(List<Slice> keys, BTreeQuery query, SmgetMode mode, @Nullable SmgetResume after)
      implements BatchCommand {
    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Outcome applyTo(Store store, Results results, Tally tally) {
      try (BorrowedSmget answer =
          after == null
              ? store.btrees().smgetBorrowing(keys, query, mode, results)
              : store.btrees().smgetAfter(after, keys, query, mode, results)) {
        if (!answer.result().isFailure()) {
          results.merged(answer, mode);
        }
        tally.countOnce(keys, answer.result().outcome());
        return answer.result().outcome();
      }
    }
  }

  /** A {@link StreamedCommand.BTreeMget} for keys of any bytes. Each key has its own outcome. */
  record ReadTrees(List<Slice> keys, BTreeQuery query) implements BatchCommand {
    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Outcome applyTo(Store store, Results results, Tally tally) {
      store.prefetch(keys);
      results.beginList(keys.size());
      for (Slice key : keys) {
        Outcome outcome = store.btrees().get(key, query, Removal.KEEP, results);
        results.endKey(outcome);
        tally.count(key, outcome);
      }
      return Outcome.OK;
    }
  }

  /** Reads values as they are at one moment. */
  record GetAll(List<Slice> keys) implements BatchCommand {
    /** About what a reply adds to a value. */
    private static final int OVERHEAD_BYTES = 16;

    @Override
    public Outcome applyTo(Store store, Results results, Tally tally) {
      store.prefetch(keys);
      return store.atomically(keys, false, () -> read(store, results, tally));
    }

    private Outcome read(Store store, Results results, Tally tally) {
      // A reply that begins with its count cannot be broken off halfway, so it is measured first.
      long[] bytes = {(long) keys.size() * OVERHEAD_BYTES};
      Edit.Editor measure =
          item -> {
            bytes[0] += item == null ? 0 : results.roomFor(item.value());
            return Edit.KEEP;
          };
      keys.forEach(key -> store.values().edit(key, measure));
      if (!results.reserveWhole(bytes[0])) {
        return Outcome.REPLY_REFUSED;
      }
      results.beginList(keys.size());
      for (Slice key : keys) {
        Outcome outcome = store.values().get(key, results);
        results.endKey(outcome);
        tally.count(key, outcome);
      }
      return Outcome.OK;
    }
  }

  /** Stores values for good, each in place of an item of any type. It stops at a failure. */
  record PutAll(List<Slice> keys, List<Slice> values) implements BatchCommand {
    @Override
    public boolean writes() {
      return true;
    }

    @Override
    public Outcome applyTo(Store store, Results results, Tally tally) {
      return store.atomically(keys, true, () -> write(store, tally));
    }

    private Outcome write(Store store, Tally tally) {
      Outcome outcome = Outcome.OK;
      for (int i = 0; i < keys.size() && outcome == Outcome.OK; i++) {
        Edit put = new Edit.Put(values.get(i), Expiry.NEVER);
        outcome = store.values().edit(keys.get(i), item -> put);
        tally.count(keys.get(i), outcome);
      }
      return outcome;
    }
  }

  /** Gives the number of keys that have an item, and may delete those. */
  record CountAll(List<Slice> keys, boolean deletes) implements BatchCommand {
    @Override
    public boolean writes() {
      return deletes;
    }

    @Override
    public Outcome applyTo(Store store, Results results, Tally tally) {
      results.accept(store.atomically(keys, false, () -> count(store, tally)));
      return Outcome.OK;
    }

    private int count(Store store, Tally tally) {
      int[] found = {0};
      Edit.Editor editor =
          item -> {
            found[0] += item == null ? 0 : 1;
            return deletes ? Edit.DELETE : Edit.KEEP;
          };
      for (Slice key : keys) {
        int before = found[0];
        store.values().edit(key, editor);
        tally.count(key, found[0] > before ? Outcome.OK : Outcome.NOT_FOUND);
      }
      return found[0];
    }
  }
}
