package dev.virga.protocol.command;

import static dev.virga.engine.api.Contents.Use.CHANGE;
import static dev.virga.engine.api.Contents.Use.CREATE;
import static dev.virga.engine.api.Contents.Use.READ;
import static dev.virga.engine.api.ItemType.LIST;

import dev.virga.engine.api.Contents;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import java.util.ArrayList;
import java.util.List;

/** The {@link ContentsCommand}s on lists. A negative index counts from the end. */
public interface SequenceCommand extends ContentsCommand {
  /** Gives the new length. */
  record Push(Slice key, List<Slice> values, boolean atTail, boolean creates)
      implements SequenceCommand {
    @Override
    public boolean mayTakeLong() {
      return values.size() > Cost.FEW;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return new Additions(key, LIST, values.size(), results) {
        @Override
        Outcome add(Contents list, int index) {
          return list.insert(atTail ? list.size() : 0, values.get(index));
        }

        @Override
        void takeBack(Contents list, int index) {
          list.remove(atTail ? Math.max(0, list.size() - 1) : 0, Math.min(1, list.size()));
        }

        @Override
        long result(Contents list) {
          return list.size();
        }
      }.runOn(store, creates ? CREATE : CHANGE);
    }
  }

  record Pop(Slice key, int count, boolean atTail) implements SequenceCommand {
    @Override
    public boolean mayTakeLong() {
      return count > Cost.FEW;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          LIST,
          READ,
          list ->
              list.show(
                  atTail ? list.size() - 1 : 0,
                  Math.min(count, list.size()),
                  atTail,
                  true,
                  results));
    }
  }

  /** Both ends are included. */
  record Range(Slice key, long first, long last) implements SequenceCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return Cost.mayBeMany(first, last);
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          LIST,
          READ,
          list -> {
            Span span = Span.ofElements(first, last, list.size());
            return list.show((int) span.from(), span.length(), false, false, results);
          });
    }
  }

  /** Keeps only a {@link Range}. */
  record Trim(Slice key, long first, long last) implements SequenceCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          LIST,
          CHANGE,
          list -> {
            Span kept = Span.ofElements(first, last, list.size());
            list.remove((int) kept.to(), list.size() - (int) kept.to());
            list.remove(0, (int) kept.from());
            return Outcome.DELETED;
          });
    }
  }

  /** May end in {@code OUT_OF_RANGE}. */
  record Replace(Slice key, long index, Slice value) implements SequenceCommand {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          LIST,
          CHANGE,
          list -> {
            Span place = Span.ofElements(index, index, list.size());
            return place.length() == 0 ? Outcome.OUT_OF_RANGE : list.set((int) place.from(), value);
          });
    }
  }

  /** Gives the new length, or -1 if no element is the pivot. */
  record InsertBeside(Slice key, Slice pivot, boolean after, Slice value)
      implements SequenceCommand {
    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          LIST,
          CHANGE,
          list -> {
            int at = list.find(pivot, 0, list.size(), false);
            Outcome outcome =
                at < 0 ? Outcome.NOT_FOUND_ELEMENT : list.insert(after ? at + 1 : at, value);
            results.accept(at < 0 ? -1 : list.size());
            return Additions.noteLimit(outcome, list, results);
          });
    }
  }

  /** Removes up to so many equal elements, and gives their number. */
  record RemoveEqual(Slice key, Slice value, int most, boolean fromTail)
      implements SequenceCommand {
    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(key, LIST, CHANGE, list -> remove(list, results));
    }

    private Outcome remove(Contents list, Results results) {
      int removed = 0;
      for (int unseen = list.size(); removed < most; removed++) {
        int at = list.find(value, fromTail ? unseen - 1 : list.size() - unseen, unseen, fromTail);
        if (at < 0) {
          break;
        }
        list.remove(at, 1);
        unseen = fromTail ? at : list.size() - at;
      }
      results.accept(removed);
      return removed == 0 ? Outcome.NOT_FOUND_ELEMENT : Outcome.DELETED;
    }
  }

  /**
   * Gives the indexes of equal elements.
   *
   * @param skipped how many of them to pass over first
   * @param reach how many elements to look at
   */
  record Find(Slice key, Slice value, boolean fromTail, int skipped, int most, int reach)
      implements SequenceCommand, Reading {
    /** What an index takes of the heap, and then of the reply. */
    private static final int BYTES_EACH = 32;

    @Override
    public boolean mayTakeLong() {
      return reach > Cost.FEW;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(key, LIST, READ, list -> find(list, results));
    }

    private Outcome find(Contents list, Results results) {
      List<Long> found = new ArrayList<>();
      int last = list.size() - 1;
      int end = Math.min(reach, list.size());
      for (int seen = 0, matches = 0; found.size() < most; matches++) {
        int at = list.find(value, fromTail ? last - seen : seen, end - seen, fromTail);
        if (at < 0) {
          break;
        }
        if (matches >= skipped) {
          if (!results.reserve(BYTES_EACH)) {
            return Outcome.REPLY_REFUSED;
          }
          found.add((long) at);
        }
        seen = 1 + (fromTail ? last - at : at);
      }
      results.numbers(found);
      return found.isEmpty() ? Outcome.NOT_FOUND_ELEMENT : Outcome.OK;
    }
  }
}
