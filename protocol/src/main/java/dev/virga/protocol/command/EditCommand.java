package dev.virga.protocol.command;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.io.Literals;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A command that looks at an item of any type under its lock, and decides what becomes of it.
 * Unless it fails, it reports a result, and ends in {@code OK}, or in {@code NOT_FOUND} if there
 * was no item.
 */
public interface EditCommand extends KeyCommand {
  Step decide(Edit.@Nullable Present item, Results room);

  @Override
  default Outcome applyTo(Store store, Results results) {
    return new Editing(this, results).runOn(store);
  }

  enum Presence {
    ANY,
    ABSENT,
    PRESENT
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
      Slice key, Payload value, @Nullable Expiry expiry, Presence wanted, boolean returnsOld)
      implements EditCommand {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      boolean stores = wanted != (item == null ? Presence.PRESENT : Presence.ABSENT);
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

  /**
   * Adds to a signed decimal number. It may fail with {@code NOT_NUMERIC} or {@code OVERFLOWED}.
   */
  record Add(Slice key, long amount) implements EditCommand {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      if (item != null && item.type() != ItemType.VALUE) {
        return Step.failure(Outcome.TYPE_MISMATCH);
      }
      OptionalLong present = item == null ? OptionalLong.of(0) : Literals.canonical(item.value());
      if (present.isEmpty()) {
        return Step.failure(Outcome.NOT_NUMERIC);
      }
      long sum = present.getAsLong() + amount;
      if (amount > 0 ? sum < present.getAsLong() : sum > present.getAsLong()) {
        return Step.failure(Outcome.OVERFLOWED);
      }
      return Step.number(new Edit.Put(Slice.of(Long.toString(sum)), null), sum);
    }
  }

  record TypeOf(Slice key) implements EditCommand, Reading {
    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      ItemType type = item == null ? null : item.type();
      return Step.reporting(Edit.KEEP, results -> results.type(type));
    }
  }

  record LifetimeOf(Slice key) implements EditCommand, Reading {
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

    private boolean holds(Condition condition, Expiry left) {
      boolean ends = left.kind() == Expiry.Kind.RELATIVE;
      return switch (condition) {
        case ENDLESS -> !ends;
        case LIMITED -> ends;
        case SHORTER -> ends && left.millis() < expiry.millis();
        case LONGER -> !ends || left.millis() > expiry.millis();
      };
    }
  }
}
