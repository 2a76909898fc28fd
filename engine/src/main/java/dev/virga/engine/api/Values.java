package dev.virga.engine.api;

import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Operations on key-value items. */
public interface Values {
  /** The condition and manner of a store. */
  enum Mode {
    SET,
    ADD,
    REPLACE,
    /** Keeps the item's flags and expiry, as {@link #PREPEND} does. */
    APPEND,
    PREPEND,
    CAS
  }

  /** What an absent counter is created with. */
  record Initial(int flags, Expiry expiry, long value) {}

  /** Ends in {@code OK}. */
  Outcome get(Slice key, ValueSink sink);

  /** Ends in {@code OK}, or {@code BAD_VALUE} if it would switch stickiness. */
  Outcome getAndTouch(Slice key, Expiry expiry, ValueSink sink);

  /**
   * Ends in {@code STORED}, {@code NOT_STORED} or {@code EXISTS}. A {@code SET} of a value that can
   * never fit removes the old item, so that nobody reads what it was meant to replace.
   *
   * @param cas read only in the mode {@code CAS}
   */
  Outcome store(Mode mode, Slice key, int flags, Expiry expiry, Slice value, long cas);

  /** The same, for a value that need not lie on the heap. It must not lie in a store. */
  default Outcome store(Mode mode, Slice key, int flags, Expiry expiry, Payload value, long cas) {
    return store(mode, key, flags, expiry, value.toSlice(), cas);
  }

  /**
   * Looks at an item of any type, and changes it, in one step. The key may be any bytes, none too.
   * Ends in {@code OK}; or in {@code BAD_VALUE} if an expiry would switch stickiness.
   */
  Outcome edit(Slice key, Edit.Editor editor);

  /** Ends in {@code OK} with the new count, or {@code NOT_NUMERIC}. */
  Outcome adjust(Slice key, Delta delta, @Nullable Initial initial, LongConsumer result);
}
