package dev.virga.protocol.command;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.BitwiseOp;
import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A {@link BatchCommand} that cannot be split by its keys, which must therefore share a node. */
public interface JointCommand extends BatchCommand {
  @Override
  default boolean writes() {
    return true;
  }

  /** Tells whether it did. Ends in {@code NOT_FOUND} if there is nothing to rename. */
  record Rename(Slice key, Slice newKey, boolean replaces) implements JointCommand {
    @Override
    public List<Slice> keys() {
      return List.of(key, newKey);
    }

    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Outcome applyTo(Store store, Results results, Tally tally) {
      Outcome outcome = store.items().rename(key, newKey, replaces);
      results.applied(outcome == Outcome.OK);
      tally.count(newKey, outcome);
      return outcome;
    }
  }

  /** Stores values if none of the keys has an item, and tells whether it did. */
  record PutAllIfAbsent(PutAll all) implements JointCommand {
    @Override
    public List<Slice> keys() {
      return all.keys();
    }

    @Override
    public Outcome applyTo(Store store, Results results, Tally tally) {
      return store.atomically(keys(), true, () -> write(store, results, tally));
    }

    private Outcome write(Store store, Results results, Tally tally) {
      boolean allAreFree = keys().stream().allMatch(key -> store.items().attributes(key) == null);
      results.applied(allAreFree);
      Outcome outcome = allAreFree ? all.applyTo(store, results, tally) : Outcome.OK;
      if (outcome != Outcome.OK) {
        keys().forEach(store.items()::delete);
      }
      return outcome;
    }
  }

  /**
   * Combines values bit by bit, as if the shorter had zeros added, and gives the length. An empty
   * result deletes its key.
   *
   * @param keys the result's, and then those of the operands
   * @param op null to invert the one operand
   */
  record CombineBits(List<Slice> keys, @Nullable BitwiseOp op) implements JointCommand {
    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Outcome applyTo(Store store, Results results, Tally tally) {
      Outcome outcome = store.atomically(keys, true, () -> combine(store, results));
      tally.count(keys.get(0), outcome);
      return outcome;
    }

    private Outcome combine(Store store, Results results) {
      byte[] total = null;
      for (Slice key : keys.subList(1, keys.size())) {
        Slice operand = valueOf(store, key);
        if (operand == null) {
          return Outcome.TYPE_MISMATCH;
        }
        total = total == null ? operand.toArray() : combined(total, operand, requireNonNull(op));
      }
      Slice result = Slice.of(requireNonNull(total));
      for (int i = 0; op == null && i < total.length; i++) {
        total[i] = (byte) ~total[i];
      }
      results.accept(total.length);
      return store
          .values()
          .edit(
              keys.get(0),
              item -> result.isEmpty() ? Edit.DELETE : new Edit.Put(result, Expiry.NEVER));
    }

    /** Empty if there is no item, and null for a collection. */
    private static @Nullable Slice valueOf(Store store, Slice key) {
      @Nullable Slice[] value = {Slice.EMPTY};
      store
          .values()
          .edit(
              key,
              item -> {
                if (item != null) {
                  value[0] = item.type() == ItemType.VALUE ? item.value().toSlice() : null;
                }
                return Edit.KEEP;
              });
      return value[0];
    }

    private static byte[] combined(byte[] total, Slice operand, BitwiseOp op) {
      byte[] result =
          total.length < operand.length() ? Arrays.copyOf(total, operand.length()) : total;
      for (int i = 0; i < result.length; i++) {
        result[i] = op.apply(result[i], i < operand.length() ? operand.at(i) : 0);
      }
      return result;
    }
  }
}
