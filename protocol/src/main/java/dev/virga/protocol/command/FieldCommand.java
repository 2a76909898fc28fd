package dev.virga.protocol.command;

import static dev.virga.engine.api.Contents.Use.CREATE;
import static dev.virga.engine.api.Contents.Use.READ;
import static dev.virga.engine.api.ItemType.MAP;

import dev.virga.engine.api.Contents;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The {@link ContentsCommand}s on maps. */
public interface FieldCommand extends ContentsCommand {
  record Get(Slice key, Slice field) implements FieldCommand, Reading {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          MAP,
          READ,
          map -> {
            Payload value = map.get(field);
            if (value == null || !results.reserve(results.roomFor(value))) {
              return value == null ? Outcome.NOT_FOUND_ELEMENT : Outcome.REPLY_REFUSED;
            }
            results.value(key, 0, 0, value);
            return Outcome.OK;
          });
    }
  }

  record GetEach(Slice key, List<Slice> fields) implements FieldCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return fields.size() > Cost.FEW;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      results.bytesOfEach(Collections.nCopies(fields.size(), null));
      return store.edit(
          key,
          MAP,
          READ,
          map -> {
            ReplyCopies copies = new ReplyCopies(results);
            fields.forEach(field -> copies.add(map.get(field)));
            results.bytesOfEach(copies.values);
            return copies.outcome();
          });
    }
  }

  record Length(Slice key, Slice field) implements FieldCommand, Reading {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          MAP,
          READ,
          map -> {
            Payload value = map.get(field);
            return ContentsCommand.report(value == null ? 0 : value.length(), results);
          });
    }
  }

  /** Takes fields and values by turns, and gives the number of fields that are new. */
  record Put(Slice key, List<Slice> pairs, boolean replaces) implements FieldCommand {
    @Override
    public boolean mayTakeLong() {
      return pairs.size() > 2 * Cost.FEW;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      int count = pairs.size() / 2;
      return new Additions(key, MAP, count, results) {
        /** Nothing can fail after the last, so its old value is not kept. */
        private final @Nullable Slice[] replaced = new Slice[count - 1];

        @Override
        Outcome add(Contents map, int index) {
          Slice field = pairs.get(2 * index);
          if (!replaces && map.get(field) != null) {
            return Outcome.ELEMENT_EXISTS;
          }
          return map.put(
              field,
              pairs.get(2 * index + 1),
              index < replaced.length ? old -> replaced[index] = old.toSlice() : old -> {});
        }

        @Override
        void takeBack(Contents map, int index) {
          Slice old = replaced[index];
          if (old == null) {
            map.remove(pairs.get(2 * index));
          } else {
            map.put(pairs.get(2 * index), old, unused -> {});
          }
        }
      }.runOn(store, CREATE);
    }
  }

  /** Adds to a field's number, which is 0 if it is absent. */
  record Add(Slice key, Slice field, Sum sum) implements FieldCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          MAP,
          CREATE,
          map -> {
            Sum.Total total = sum.addTo(map.get(field));
            if (total.failure() != null) {
              return total.failure();
            }
            total.report().accept(results);
            return Additions.noteLimit(map.put(field, total.text(), old -> {}), map, results);
          });
    }
  }
}
