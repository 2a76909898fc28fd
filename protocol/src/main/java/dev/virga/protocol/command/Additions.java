package dev.virga.protocol.command;

import dev.virga.engine.api.Contents;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import java.util.List;

/**
 * Adds several elements to a collection as one step: all of them, or else none. Only a lack of
 * memory can keep it from undoing a replacement or a trim.
 */
abstract class Additions implements Contents.Work {
  private final Slice key;
  private final ItemType type;
  private final int count;
  private final Results results;
  private int done;
  private int added;

  Additions(Slice key, ItemType type, int count, Results results) {
    this.key = key;
    this.type = type;
    this.count = count;
    this.results = results;
  }

  /** Ends in {@code STORED} if that made the collection larger. */
  abstract Outcome add(Contents contents, int index);

  /** Undoes the latest {@link #add} that has not been undone. */
  abstract void takeBack(Contents contents, int index);

  /** The number to report. */
  long result(Contents contents) {
    return added;
  }

  final Outcome runOn(Store store, Contents.Use use) {
    return count == 1
        ? store.edit(key, type, use, this)
        : store.atomically(List.of(key), true, () -> addAllOrNone(store, use));
  }

  /** Tells the results of the limit, if that is what an addition has ended in. */
  static Outcome noteLimit(Outcome outcome, Contents contents, Results results) {
    if (outcome == Outcome.OVERFLOWED) {
      results.full(contents.maxCount(), contents.hasOwnMaxCount());
    }
    return outcome;
  }

  @Override
  public final Outcome apply(Contents contents) {
    if (contents.size() == 0) {
      done = 0; // It may have expired, with what was added, while room was made.
      added = 0;
    }
    for (; done < count; done++) {
      Outcome outcome = add(contents, done);
      if (outcome == Outcome.OVERFLOWED || outcome == Outcome.TOO_LARGE) {
        return noteLimit(outcome, contents, results);
      }
      added += outcome == Outcome.STORED ? 1 : 0;
    }
    results.accept(result(contents));
    return Outcome.STORED;
  }

  private Outcome addAllOrNone(Store store, Contents.Use use) {
    Outcome outcome = store.edit(key, type, Contents.Use.CHANGE, this);
    boolean isNew = outcome == Outcome.NOT_FOUND && use == Contents.Use.CREATE;
    outcome = isNew ? store.edit(key, type, use, this) : outcome;
    while (outcome != Outcome.STORED && done-- > 0) {
      store.edit(
          key,
          type,
          isNew ? Contents.Use.CHANGE : Contents.Use.RESTORE,
          contents -> {
            takeBack(contents, done);
            return Outcome.OK;
          });
    }
    return outcome;
  }
}
