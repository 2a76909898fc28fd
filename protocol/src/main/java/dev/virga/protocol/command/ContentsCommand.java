package dev.virga.protocol.command;

import static dev.virga.engine.api.Contents.Use.CHANGE;
import static dev.virga.engine.api.Contents.Use.CREATE;
import static dev.virga.engine.api.Contents.Use.READ;

import dev.virga.engine.api.Contents;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.io.Glob;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The commands that several of list, set and map have, where an absent collection is an empty one.
 * See {@link Store#edit}. Those of one type are a {@link SequenceCommand} or a {@link
 * FieldCommand}.
 */
public interface ContentsCommand extends KeyCommand {
  /** Only finds out whether there is a collection of this type. */
  record Probe(Slice key, ItemType type) implements ContentsCommand, Reading {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(key, type, READ, contents -> Outcome.OK);
    }
  }

  record Size(Slice key, ItemType type) implements ContentsCommand, Reading {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(key, type, READ, contents -> report(contents.size(), results));
    }
  }

  record All(Slice key, ItemType type) implements ContentsCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(key, type, READ, all -> all.show(0, all.size(), false, false, results));
    }
  }

  /** Gives 1 if there is such a field or member. */
  record Has(Slice key, ItemType type, Slice name) implements ContentsCommand, Reading {
    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(key, type, READ, all -> report(all.get(name) == null ? 0 : 1, results));
    }
  }

  record HasEach(Slice key, List<Slice> members) implements ContentsCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return members.size() > Cost.FEW;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      List<Long> found = new ArrayList<>(Collections.nCopies(members.size(), 0L));
      results.numbers(found);
      return store.edit(
          key,
          ItemType.SET,
          READ,
          set -> {
            for (int i = 0; i < members.size(); i++) {
              found.set(i, set.get(members.get(i)) == null ? 0L : 1L);
            }
            return Outcome.OK;
          });
    }
  }

  /** Gives the number of members that are new. */
  record AddMembers(Slice key, List<Slice> members) implements ContentsCommand {
    @Override
    public boolean mayTakeLong() {
      return members.size() > Cost.FEW;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return new Additions(key, ItemType.SET, members.size(), results) {
        private final boolean[] isNew = new boolean[members.size()];

        @Override
        Outcome add(Contents set, int index) {
          Outcome outcome = set.add(members.get(index));
          isNew[index] = outcome == Outcome.STORED;
          return outcome;
        }

        @Override
        void takeBack(Contents set, int index) {
          if (isNew[index]) {
            set.remove(members.get(index));
          }
        }
      }.runOn(store, CREATE);
    }
  }

  /** Gives the number of these fields or members that there were. */
  record Remove(Slice key, ItemType type, List<Slice> names) implements ContentsCommand {
    @Override
    public boolean mayTakeLong() {
      return names.size() > Cost.FEW;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          type,
          CHANGE,
          contents -> {
            int removed = 0;
            for (Slice name : names) {
              removed += contents.remove(name) ? 1 : 0;
            }
            results.accept(removed);
            return removed == 0 ? Outcome.NOT_FOUND_ELEMENT : Outcome.DELETED;
          });
    }
  }

  /** Picks elements at random. If the count is negative, one may come several times. */
  record Sample(Slice key, ItemType type, int count, Removal removal)
      implements ContentsCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return Math.abs(count) > Cost.FEW;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(
          key,
          type,
          READ,
          all ->
              count < 0
                  ? all.showDraws(-count, results)
                  : all.showSample(count, writes(), results));
    }
  }

  /** A page of a set or a map. A null pattern lets all through. */
  record Scan(Slice key, ItemType type, long cursor, int count, @Nullable Glob pattern)
      implements ContentsCommand, Reading {
    /** As in Redis, up to this many come in one page, whatever is asked. */
    private static final int SMALL = 128;

    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Outcome applyTo(Store store, Results results) {
      return store.edit(key, type, READ, contents -> read(contents, results));
    }

    private Outcome read(Contents contents, Results results) {
      ReplyCopies page = new ReplyCopies(results);
      boolean isSmall = contents.size() <= SMALL;
      long next =
          contents.scan(
              isSmall ? 0 : cursor, isSmall ? SMALL : count, element -> list(element, page));
      results.page(next, page.values);
      return page.outcome();
    }

    private void list(Element element, ReplyCopies page) {
      Slice name = type == ItemType.MAP ? element.field() : element.value().toSlice();
      if (pattern == null || pattern.matches(name)) {
        page.add(name);
        if (type == ItemType.MAP) {
          page.add(element.value());
        }
      }
    }
  }

  static Outcome report(long number, Results results) {
    results.accept(number);
    return Outcome.OK;
  }
}
