package dev.virga.engine.api;

import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The operations on key-value items that memcached's meta and binary protocols need: any change can
 * depend on a cas value, and tells the item's new state.
 *
 * <p>An item can be <em>stale</em>, and has one <em>token</em>: the right to fetch its value anew.
 * A new value is fresh, and has a new token.
 */
public interface MetaValues {

  /** What has become of an item's token. */
  enum Token {
    UNCLAIMED,
    /** By this very read. */
    WON,
    TAKEN
  }

  /**
   * An item as an operation found it, except for {@code cas} and {@code expiry}.
   *
   * @param idleMillis since it was last written or, as far as is known, read; 0 unless asked for
   * @param bytes the memory that it takes; told only by {@link #describe}
   */
  record State(
      long cas,
      Expiry earlierExpiry,
      Expiry expiry,
      boolean wasRead,
      long idleMillis,
      boolean stale,
      Token token,
      long bytes) {}

  /** Hears of the state first, and then of any value or count. It runs under a lock. */
  interface Sink extends ValueSink, LongConsumer {
    void state(State state);
  }

  /** How much a reader wants to know. */
  enum Detail {
    /** It may not be told the state of a fresh item whose token is unclaimed. */
    VALUE,
    STATE,
    IDLE_TIME
  }

  /**
   * How to read an item.
   *
   * @param counts whether it counts as a use of the item
   * @param vivify on a miss, creates an empty item with this expiry, and wins its token
   * @param recache wins the token of an item that expires before this
   * @param touchesFirst whether {@code recache} is set against the expiry that {@code touch} gives
   */
  record Read(
      Detail detail,
      boolean counts,
      @Nullable Expiry touch,
      @Nullable Expiry vivify,
      @Nullable Expiry recache,
      boolean touchesFirst) {

    public boolean writes() {
      return touch != null || vivify != null || recache != null;
    }
  }

  /**
   * How to store a value.
   *
   * @param cas read in the mode {@code CAS}, and by {@code APPEND} and {@code PREPEND} unless 0
   * @param acceptsOlder whether a cas value below the item's stores the value as stale
   */
  record Write(Values.Mode mode, int flags, Expiry expiry, long cas, boolean acceptsOlder) {}

  /**
   * How to change a counter.
   *
   * @param cas what the item must have, unless 0
   * @param touch for an item that was there
   */
  record Count(Delta delta, long cas, Values.@Nullable Initial initial, @Nullable Expiry touch) {}

  /**
   * The first reader of a stale item wins its token. Ends in {@code OK}; in {@code CREATED} if it
   * vivified; or in {@code BAD_VALUE} if it would switch stickiness.
   */
  Outcome get(Slice key, Read how, Sink sink);

  /** The same, under the terms of {@link Store#getPrefetched}. */
  Outcome getPrefetched(List<Slice> keys, int index, Read how, Sink sink);

  /** Tells the state, with the idle time, and leaves no trace. Ends in {@code OK}. */
  Outcome describe(Slice key, Consumer<State> sink);

  /** Ends as {@link Values#store} does. */
  Outcome store(Slice key, Write how, Payload value, Sink sink);

  /** Ends in {@code OK}, {@code CREATED}, {@code EXISTS} or {@code NOT_NUMERIC}. */
  Outcome adjust(Slice key, Count how, Sink sink);

  /** Removes an item of any type. Ends in {@code DELETED} or {@code EXISTS}. */
  Outcome delete(Slice key, OptionalLong cas);

  /**
   * Makes an item stale, with a new cas value and a new token. A collection, which cannot be stale,
   * is removed. Ends as {@link #delete} does, or in {@code BAD_VALUE}.
   */
  Outcome invalidate(Slice key, OptionalLong cas, @Nullable Expiry touch);
}
