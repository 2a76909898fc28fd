package dev.virga.engine.operation;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Values;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Lookahead;
import dev.virga.engine.memory.StoredBytes;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Adds cas values, staleness and tokens to the {@link ValueOperations}. */
public final class MetaOperations implements MetaValues {
  /** Clients see whole seconds, in which an item with just the asked time left is not yet due. */
  private static final long ROUNDING_MILLIS = 999;

  private final Access access;
  private final ValueOperations values;
  private final UnlockedValues unlocked;
  private final Lookahead lookahead;
  private final StoredBytes view;

  public MetaOperations(
      Access access, ValueOperations values, UnlockedValues unlocked, Lookahead lookahead) {
    this.lookahead = lookahead;
    this.access = access;
    this.values = values;
    this.unlocked = unlocked;
    this.view = new StoredBytes(access.allocator.memory());
  }

  @Override
  public Outcome get(Slice key, Read how, Sink sink) {
    Outcome outcome = needsLock(how) ? null : unlocked.get(key, sink, stateSinkOf(how, sink));
    return outcome != null ? outcome : getUnderLock(key, how, sink);
  }

  @Override
  public Outcome getPrefetched(List<Slice> keys, int index, Read how, Sink sink) {
    Slice key = keys.get(index);
    if (needsLock(how) || !lookahead.holds(keys, index)) {
      return get(key, how, sink);
    }
    Outcome outcome = unlocked.get(key, lookahead, index, sink, stateSinkOf(how, sink));
    return outcome != null ? outcome : getUnderLock(key, how, sink);
  }

  @Override
  public Outcome describe(Slice key, Consumer<State> sink) {
    access.enter(key);
    try {
      Item item = access.peek();
      if (item == null || !item.isValue()) {
        return item == null ? Outcome.NOT_FOUND : Outcome.TYPE_MISMATCH;
      }
      sink.accept(stateOf(item, item.expiry(access.deadlines), access.idleMillis(item), false));
      return Outcome.OK;
    } finally {
      access.leave();
    }
  }

  @Override
  public Outcome store(Slice key, Write how, Payload value, Sink sink) {
    Expiry expiry = access.meaningOf(how.expiry());
    return values.runStore(
        how.mode(),
        key,
        expiry,
        value,
        item -> {
          Outcome outcome = write(item, key, how, expiry, value);
          if (outcome == Outcome.STORED) {
            sink.state(
                new State(access.lastStamp(), expiry, expiry, false, 0, false, Token.UNCLAIMED, 0));
          }
          return outcome;
        });
  }

  @Override
  public Outcome adjust(Slice key, Count how, Sink sink) {
    return access.run(key, item -> count(item, key, how, sink));
  }

  @Override
  public Outcome delete(Slice key, OptionalLong cas) {
    return cas.isEmpty() ? access.delete(key) : access.run(key, item -> remove(item, cas));
  }

  @Override
  public Outcome invalidate(Slice key, OptionalLong cas, @Nullable Expiry touch) {
    return access.run(
        key,
        item -> {
          if (item == null || !item.isValue() || differs(item, cas)) {
            return remove(item, cas);
          }
          if (touch != null && !access.setExpiry(item, access.meaningOf(touch))) {
            return Outcome.BAD_VALUE;
          }
          int marks = item.marks();
          item.countHit(); // Or its new stamp would make its whole queue look young.
          access.revise(item);
          item.addMarks((marks & Item.READ) | Item.STALE);
          return Outcome.DELETED;
        });
  }

  private static boolean needsLock(Read how) {
    return how.detail() == Detail.IDLE_TIME || !how.counts() || how.writes();
  }

  private static @Nullable Sink stateSinkOf(Read how, Sink sink) {
    return how.detail() == Detail.VALUE ? null : sink;
  }

  private Outcome getUnderLock(Slice key, Read how, Sink sink) {
    return access.run(key, item -> read(item, key, how, sink));
  }

  private Outcome read(@Nullable Item item, Slice key, Read how, Sink sink) {
    if (item == null) {
      return how.vivify() == null ? Outcome.NOT_FOUND : vivify(key, how, how.vivify(), sink);
    }
    if (!item.isValue()) {
      return Outcome.TYPE_MISMATCH;
    }
    StoredBytes value = item.value(view);
    if (!sink.reserve(sink.roomFor(value) + key.length() + ValueOperations.REPLY_OVERHEAD_BYTES)) {
      return Outcome.REPLY_REFUSED;
    }
    long earlierDeadline = item.deadline();
    Expiry earlierExpiry = item.expiry(access.deadlines);
    if (how.touch() != null && !access.setExpiry(item, access.meaningOf(how.touch()))) {
      return Outcome.BAD_VALUE;
    }
    long deadline = how.touchesFirst() ? item.deadline() : earlierDeadline;
    boolean wins =
        !item.hasMark(Item.TOKEN_TAKEN) && (item.hasMark(Item.STALE) || isDue(deadline, how));
    long idleMillis = how.detail() == Detail.IDLE_TIME ? access.idleMillis(item) : 0;
    deliver(item, key, stateOf(item, earlierExpiry, idleMillis, wins), how, sink);
    return Outcome.OK;
  }

  private boolean isDue(long deadline, Read how) {
    Expiry recache = how.recache();
    return recache != null
        && recache.millis() > 0
        && deadline + ROUNDING_MILLIS < access.deadlines.deadlineOf(recache);
  }

  private Outcome vivify(Slice key, Read how, Expiry expiry, Sink sink) {
    if (!sink.reserve(key.length() + (long) ValueOperations.REPLY_OVERHEAD_BYTES)) {
      return Outcome.REPLY_REFUSED;
    }
    Outcome outcome = values.write(null, key, 0, access.meaningOf(expiry), Slice.EMPTY);
    if (outcome != Outcome.STORED) {
      return outcome;
    }
    Item item = access.written();
    deliver(item, key, stateOf(item, Expiry.NEVER, 0, true), how, sink);
    return Outcome.CREATED;
  }

  private void deliver(Item item, Slice key, State state, Read how, Sink sink) {
    if (state.token() == Token.WON) {
      item.addMarks(Item.TOKEN_TAKEN);
      access.touch();
    }
    if (how.counts()) {
      access.noteRead(item);
    }
    sink.state(state);
    sink.value(key, item.flags(), item.stamp(), item.value(view));
  }

  private Outcome write(@Nullable Item item, Slice key, Write how, Expiry expiry, Payload value) {
    Values.Mode mode = how.mode();
    if (item != null && item.isValue() && item.stamp() != how.cas()) {
      if (mode == Values.Mode.CAS && how.acceptsOlder() && isOlder(how.cas(), item)) {
        return writeStale(item, key, how.flags(), value);
      }
      if ((mode == Values.Mode.APPEND || mode == Values.Mode.PREPEND) && how.cas() != 0) {
        return Outcome.EXISTS;
      }
    }
    return values.store(item, mode, key, how.flags(), expiry, value, how.cas());
  }

  private static boolean isOlder(long cas, Item item) {
    return cas != 0 && Long.compareUnsigned(cas, item.stamp()) < 0;
  }

  /** Whoever has the token is still to bring a fresh value. */
  private Outcome writeStale(Item old, Slice key, int flags, Payload value) {
    int token = old.marks() & Item.TOKEN_TAKEN;
    Outcome outcome = values.write(old, key, flags, old.deadline(), old.isSticky(), value);
    access.written().addMarks(token | Item.STALE);
    return outcome;
  }

  private Outcome count(@Nullable Item item, Slice key, Count how, Sink sink) {
    Expiry touch = item == null || how.touch() == null ? null : access.meaningOf(how.touch());
    if (item != null && item.isValue()) {
      // As in memcached, an empty value is no number before it is out of date.
      boolean isNoNumber = item.inlineLength() == 0 && !access.followsArcus();
      if (how.cas() != 0 && how.cas() != item.stamp() && !isNoNumber) {
        return Outcome.EXISTS;
      }
      if (touch != null && touch.isSticky() != item.isSticky()) {
        return Outcome.BAD_VALUE;
      }
    }
    Expiry earlierExpiry = item == null ? Expiry.NEVER : item.expiry(access.deadlines);
    Outcome outcome =
        values.adjust(
            item,
            key,
            how.delta(),
            how.initial(),
            count -> {
              Item counter = access.written();
              if (touch != null) {
                access.setExpiry(counter, touch);
              }
              sink.state(stateOf(counter, earlierExpiry, 0, false));
              sink.accept(count);
            });
    return outcome == Outcome.OK && item == null ? Outcome.CREATED : outcome;
  }

  private Outcome remove(@Nullable Item item, OptionalLong cas) {
    if (item == null || differs(item, cas)) {
      return item == null ? Outcome.NOT_FOUND : Outcome.EXISTS;
    }
    access.remove(item);
    return Outcome.DELETED;
  }

  private static boolean differs(Item item, OptionalLong cas) {
    return cas.isPresent() && cas.getAsLong() != item.stamp();
  }

  private State stateOf(Item item, Expiry earlierExpiry, long idleMillis, boolean wins) {
    return new State(
        item.stamp(),
        earlierExpiry,
        item.expiry(access.deadlines),
        item.hasMark(Item.READ),
        idleMillis,
        item.hasMark(Item.STALE),
        wins ? Token.WON : item.hasMark(Item.TOKEN_TAKEN) ? Token.TAKEN : Token.UNCLAIMED,
        item.bytes());
  }
}
