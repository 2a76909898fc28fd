package dev.virga.engine.operation;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BTrees;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.CollectionSpec;
import dev.virga.engine.api.Delta;
import dev.virga.engine.api.EflagFilter;
import dev.virga.engine.api.EflagUpdate;
import dev.virga.engine.api.Element;
import dev.virga.engine.api.ElementSink;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Removal;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.SmgetResume;
import dev.virga.engine.tree.Entry;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The operations on b+trees. */
public final class BTreeOperations implements BTrees {
  /** Answers an smget; with loans in place of large copies, if it {@code borrows}. */
  public interface Merger {
    BorrowedSmget run(
        List<Slice> keys,
        BTreeQuery query,
        SmgetMode mode,
        @Nullable SmgetResume after,
        ReplyRoom room,
        boolean borrows);
  }

  private final CollectionAccess collections;
  private final Merger smget;

  public BTreeOperations(CollectionAccess collections, Merger smget) {
    this.collections = collections;
    this.smget = smget;
  }

  @Override
  public Outcome insert(
      Slice key,
      Entry entry,
      boolean replace,
      @Nullable CollectionSpec create,
      @Nullable ElementSink trimmed) {
    Bkey bkey = entry.bkey();
    var stored = BTreeInsertion.entryOf(bkey, entry.eflag(), entry.value());
    return collections.write(
        key,
        ItemType.BTREE,
        entry.value(),
        create,
        tree -> {
          if (BTreeInsertion.refusesKindOf(tree, bkey)) {
            return Outcome.BKEY_MISMATCH;
          }
          if (tree.seek(bkey)) {
            return replace ? tree.replace(stored, Outcome.REPLACED) : Outcome.ELEMENT_EXISTS;
          }
          return BTreeInsertion.insert(tree, bkey, stored, trimmed);
        });
  }

  @Override
  public Outcome update(Slice key, Bkey bkey, @Nullable EflagUpdate eflag, @Nullable Slice value) {
    if (eflag == null && value == null) {
      return Outcome.NOTHING_TO_UPDATE;
    }
    return collections.write(
        key,
        ItemType.BTREE,
        value == null ? Slice.EMPTY : value,
        null,
        atElement(
            bkey,
            tree -> {
              Element old = tree.tree.entry();
              Slice newEflag = eflag == null ? old.eflag() : eflag.applyTo(old.eflag());
              if (newEflag == null) {
                return Outcome.EFLAG_MISMATCH;
              }
              Slice newValue = value == null ? old.value().toSlice() : value;
              return tree.replace(
                  BTreeInsertion.entryOf(bkey, newEflag, newValue), Outcome.UPDATED);
            }));
  }

  @Override
  public Outcome adjust(
      Slice key, Bkey bkey, Delta delta, @Nullable Initial initial, LongConsumer result) {
    return collections.write(
        key,
        ItemType.BTREE,
        tree -> {
          if (BTreeInsertion.refusesKindOf(tree, bkey)) {
            return Outcome.BKEY_MISMATCH;
          }
          if (tree.seek(bkey)) {
            return adjustElement(tree, bkey, delta, result);
          }
          if (initial == null) {
            return Outcome.NOT_FOUND_ELEMENT;
          }
          var entry =
              BTreeInsertion.entryOf(bkey, initial.eflag(), CounterText.format(initial.value()));
          return CounterText.report(
              BTreeInsertion.insert(tree, bkey, entry, null), initial.value(), result);
        });
  }

  @Override
  public Outcome delete(Slice key, BTreeQuery query, Removal removal) {
    return delete(key, query, removal, found -> {});
  }

  @Override
  public Outcome delete(Slice key, BTreeQuery query, Removal removal, LongConsumer found) {
    return collections.write(
        key,
        ItemType.BTREE,
        withElements(
            query.range().isHex(),
            tree -> {
              Selection selection = scan(tree, query).select(query.offset(), query.count());
              found.accept(selection.count());
              return selection.remove(tree, removal);
            }));
  }

  @Override
  public Outcome get(Slice key, BTreeQuery query, Removal removal, ElementSink sink) {
    return collections.read(key, ItemType.BTREE, tree -> get(tree, query, removal, sink));
  }

  @Override
  public Outcome count(
      Slice key, BkeyRange range, @Nullable EflagFilter filter, LongConsumer result) {
    return collections.read(
        key,
        ItemType.BTREE,
        tree -> {
          if (tree.hasOtherBkeyKind(range.isHex())) {
            return Outcome.BKEY_MISMATCH;
          }
          int count = new RangeScan(tree, range, filter).select(0, 0).count();
          tree.countVisits(filter == null ? 0 : count);
          result.accept(count);
          return Outcome.OK;
        });
  }

  @Override
  public Outcome position(Slice key, Bkey bkey, boolean descending, LongConsumer result) {
    return collections.read(
        key,
        ItemType.BTREE,
        atElement(
            bkey,
            tree -> {
              result.accept(mirrored(tree, tree.tree.rank(), descending));
              return Outcome.OK;
            }));
  }

  @Override
  public Outcome getAround(
      Slice key, Bkey bkey, boolean descending, int neighbours, ElementSink sink) {
    return collections.read(
        key,
        ItemType.BTREE,
        atElement(
            bkey,
            tree -> {
              int position = mirrored(tree, tree.tree.rank(), descending);
              int before = Math.min(position, neighbours);
              int after = Math.min(tree.size() - 1 - position, neighbours);
              Selection selection =
                  positions(tree, position - before, position + after, descending);
              if (!selection.reserve(tree, sink)) {
                return Outcome.REPLY_REFUSED;
              }
              sink.beginAround(position, tree.flags(), selection.count(), before);
              selection.emit(tree.tree, sink);
              return Outcome.OK;
            }));
  }

  @Override
  public Outcome getByPosition(Slice key, boolean descending, int from, int to, ElementSink sink) {
    return collections.read(
        key,
        ItemType.BTREE,
        tree -> {
          int last = tree.size() - 1;
          if (Math.min(from, to) > last) {
            return Outcome.NOT_FOUND_ELEMENT;
          }
          return positions(tree, Math.min(from, last), Math.min(to, last), descending)
              .deliver(tree, Removal.KEEP, sink);
        });
  }

  @Override
  public SmgetResult smget(List<Slice> keys, BTreeQuery query, SmgetMode mode, ReplyRoom room) {
    return smget.run(keys, query, mode, null, room, false).result();
  }

  @Override
  public BorrowedSmget smgetBorrowing(
      List<Slice> keys, BTreeQuery query, SmgetMode mode, ReplyRoom room) {
    return smget.run(keys, query, mode, null, room, true);
  }

  @Override
  public BorrowedSmget smgetAfter(
      SmgetResume after, List<Slice> keys, BTreeQuery query, SmgetMode mode, ReplyRoom room) {
    BkeyRange range = query.range();
    if (after.bkey().isHex() != range.isHex()) {
      throw new IllegalArgumentException("cannot resume " + range + " after " + after.bkey());
    }
    int order = after.bkey().compareTo(range.from());
    boolean isBeforeRange = range.isDescending() ? order > 0 : order < 0;
    return smget.run(keys, query, mode, isBeforeRange ? null : after, room, true);
  }

  private static Outcome get(
      OpenCollection tree, BTreeQuery query, Removal removal, ElementSink sink) {
    if (query.offset() >= tree.size()) {
      return Outcome.NOT_FOUND_ELEMENT;
    }
    if (tree.hasOtherBkeyKind(query.range().isHex())) {
      return Outcome.BKEY_MISMATCH;
    }
    RangeScan scan = scan(tree, query);
    Selection selection = scan.select(query.offset(), query.count());
    boolean ranToEnd = query.count() == 0 || selection.count() < query.count();
    boolean touched =
        switch (scan.trimContact()) {
          case NONE -> false;
          case STARTS_INSIDE -> true;
          case ENDS_INSIDE -> ranToEnd;
          case ENDS_AT_LONE_EDGE -> ranToEnd && !query.range().from().equals(query.range().to());
        };
    if (selection.count() == 0) {
      return touched ? Outcome.OUT_OF_RANGE : Outcome.NOT_FOUND_ELEMENT;
    }
    if (!selection.reserveOrDefer(tree, removal, sink)) {
      return Outcome.REPLY_REFUSED;
    }
    if (touched && removal == Removal.KEEP) {
      sink.touchesTrimmedArea();
    }
    Outcome outcome = selection.deliverReserved(tree, removal, sink);
    return touched && outcome == Outcome.OK ? Outcome.TRIMMED : outcome;
  }

  private static Outcome adjustElement(
      OpenCollection tree, Bkey bkey, Delta delta, LongConsumer result) {
    Element old = tree.tree.entry();
    OptionalLong present = CounterText.parse(old.value().toSlice());
    if (present.isEmpty()) {
      return Outcome.NOT_NUMERIC;
    }
    long count = delta.applyTo(present.getAsLong());
    var entry = BTreeInsertion.entryOf(bkey, old.eflag(), CounterText.format(count));
    return CounterText.report(tree.replace(entry, Outcome.STORED), count, result);
  }

  /** Runs the operation only on a tree that has elements with this kind of bkey. */
  private static CollectionAccess.Operation withElements(
      boolean hex, CollectionAccess.Operation operation) {
    return tree -> {
      if (tree.size() == 0) {
        return Outcome.NOT_FOUND_ELEMENT;
      }
      return tree.hasOtherBkeyKind(hex) ? Outcome.BKEY_MISMATCH : operation.apply(tree);
    };
  }

  /** Runs the operation with the cursor on this bkey, if the tree has it. */
  private static CollectionAccess.Operation atElement(
      Bkey bkey, CollectionAccess.Operation operation) {
    return withElements(
        bkey.isHex(), tree -> tree.seek(bkey) ? operation.apply(tree) : Outcome.NOT_FOUND_ELEMENT);
  }

  private static RangeScan scan(OpenCollection tree, BTreeQuery query) {
    return new RangeScan(tree, query.range(), query.filter());
  }

  private static Selection positions(OpenCollection tree, int from, int to, boolean descending) {
    return Selection.between(mirrored(tree, from, descending), mirrored(tree, to, descending));
  }

  /** Turns a rank into a position, or back. */
  private static int mirrored(OpenCollection tree, int rank, boolean descending) {
    return descending ? tree.size() - 1 - rank : rank;
  }
}
