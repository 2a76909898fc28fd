package dev.virga.protocol.command;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A command that looks at an item of any type under its lock, and decides what becomes of it.
 * Unless it fails, it reports a result, and ends in {@code OK}, or in {@code NOT_FOUND} if there
 * was no item.
 */
public interface EditCommand extends KeyCommand {
  Step decide(Edit.@Nullable Present item, Results room);

  /** See {@link Edit.Editor#wantsDates}. */
  default boolean wantsDates() {
    return false;
  }

  @Override
  default Outcome applyTo(Store store, Results results) {
    return new Editing(this, results).runOn(store);
  }

  /** What a command asks of the item that is there, or of there being none. */
  interface Precondition {
    boolean holdsFor(Edit.@Nullable Present item);
  }

  enum Presence implements Precondition {
    ANY,
    ABSENT,
    PRESENT;

    @Override
    public boolean holdsFor(Edit.@Nullable Present item) {
      return this != (item == null ? PRESENT : ABSENT);
    }
  }

  /** That a key-value item has this value; or that there is none that has. */
  record Match(Slice value, boolean equal) implements Precondition {
    @Override
    public boolean holdsFor(Edit.@Nullable Present item) {
      return equal
          == (item != null
              && item.value().length() == value.length()
              && item.value().toSlice().equals(value));
    }
  }

  /** What the lifetime that an item has must be like. One that never ends is the longest. */
  enum Condition {
    ENDLESS,
    LIMITED,
    SHORTER,
    LONGER
  }

  /** Stores a value. Without an expiry, the item's own stays. */
  record Replace(
      Slice key, Payload value, @Nullable Expiry expiry, Precondition wanted, boolean returnsOld)
      implements EditCommand {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      if (wanted instanceof Match && item != null && item.type() != ItemType.VALUE) {
        return Step.failure(Outcome.TYPE_MISMATCH);
      }
      boolean stores = wanted.holdsFor(item);
      Edit put = new Edit.PutPayload(value, expiry);
      return returnsOld
          ? Step.oldValue(stores ? put : Edit.KEEP, item, room)
          : Step.onlyIf(stores, put);
    }
  }

  record GetAndDelete(Slice key) implements EditCommand {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      return Step.oldValue(Edit.DELETE, item, room);
    }
  }

  /** Without an expiry it only reads. A sticky item stays so if it is told never to expire. */
  record GetAndExpire(Slice key, @Nullable Expiry expiry) implements EditCommand {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      if (expiry == null
          || item == null
          || (expiry.equals(Expiry.NEVER) && item.expiry().isSticky())) {
        return Step.oldValue(Edit.KEEP, item, room);
      }
      return Step.oldValue(new Edit.Expire(expiry), item, room);
    }
  }

  /** Adds to a number, which is 0 if it is absent. It may fail as a {@link Sum} does. */
  record Add(Slice key, Sum sum) implements EditCommand {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      if (item != null && item.type() != ItemType.VALUE) {
        return Step.failure(Outcome.TYPE_MISMATCH);
      }
      Sum.Total total = sum.addTo(item == null ? null : item.value());
      return total.failure() == null
          ? Step.reporting(new Edit.Put(total.text(), null), total.report())
          : Step.failure(total.failure());
    }
  }

  /** Deletes a key-value item if it passes the test. */
  record DeleteIf(Slice key, Match wanted) implements EditCommand {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      return item != null && item.type() != ItemType.VALUE
          ? Step.failure(Outcome.TYPE_MISMATCH)
          : Step.onlyIf(item != null && wanted.holdsFor(item), Edit.DELETE);
    }
  }

  record TypeOf(Slice key) implements EditCommand, Reading {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      ItemType type = item == null ? null : item.type();
      return Step.reporting(Edit.KEEP, results -> results.type(type));
    }
  }

  record LifetimeOf(Slice key, @Override boolean wantsDates) implements EditCommand, Reading {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      Expiry left = item == null ? null : item.expiry();
      return Step.reporting(Edit.KEEP, results -> results.lifetime(left));
    }
  }

  /** Gives an item a new expiry, if all the conditions hold. One that is over deletes it. */
  record Expire(Slice key, Expiry expiry, Set<Condition> conditions) implements EditCommand {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      boolean isOver = expiry.kind() == Expiry.Kind.RELATIVE && expiry.millis() <= 0;
      return Step.onlyIf(
          item != null && conditions.stream().allMatch(wanted -> holds(wanted, item.expiry())),
          isOver ? Edit.DELETE : new Edit.Expire(expiry));
    }

    @Override
    public boolean wantsDates() {
      return expiry.kind() == Expiry.Kind.ABSOLUTE;
    }

    private boolean holds(Condition condition, Expiry left) {
      boolean ends = left.kind() == Expiry.Kind.RELATIVE || left.kind() == Expiry.Kind.ABSOLUTE;
      return switch (condition) {
        case ENDLESS -> !ends;
        case LIMITED -> ends;
        case SHORTER -> ends && left.millis() < expiry.millis();
        case LONGER -> !ends || left.millis() > expiry.millis();
      };
    }
  }
}
