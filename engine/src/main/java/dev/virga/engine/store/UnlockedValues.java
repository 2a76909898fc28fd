package dev.virga.engine.store;

import org.jspecify.annotations.Nullable;
import dev.virga.engine.api.ValueSink;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Memory;
import static dev.virga.engine.memory.Block.NIL;

/**
 * Reads small values that a {@link Lookahead} has found, without their locks: it copies a value, and
 * hands it over only if nobody has held its shard since the lookup.
 */
final class UnlockedValues {
  /** Past this, the second copy would cost more than the lock. */
  private static final int MAX_VALUE_BYTES = 512;

  private final Memory memory;
  private final Lookahead lookahead;
  private final byte[] copy = new byte[MAX_VALUE_BYTES];

  UnlockedValues(Engine engine, Lookahead lookahead) {
    this.memory = engine.memory;
    this.lookahead = lookahead;
  }

  /** Null, having done nothing, if it takes the lock to be sure. */
  @Nullable Outcome get(Slice key, int place, ValueSink sink) {
    int ref = place < Lookahead.BATCH ? lookahead.refAt(place) : NIL;
    if (ref == NIL) {
      return null;
    }
    Item item = new Item(memory, ref);
    int length = item.inlineLength();
    int body = item.bodyOffset();
    if (length > MAX_VALUE_BYTES
        || body < 0
        || body + length > item.page.limit()
        || !item.isValue()
        || !lookahead.shardAt(place).needsNoCare(item)) {
      return null;
    }
    item.page.get(body, copy, 0, length);
    int flags = item.flags();
    long cas = item.stamp();
    if (!lookahead.isStillTrue(place)) {
      return null;
    }
    if (!sink.reserve(length + key.length() + (long) ValueOperations.REPLY_OVERHEAD_BYTES)) {
      return Outcome.REPLY_REFUSED;
    }
    sink.value(key, flags, cas, new Slice(copy, 0, length));
    return Outcome.OK;
  }
}
