package dev.virga.engine.operation;

import static dev.virga.engine.memory.Block.NIL;
import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.MetaValues;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.ValueSink;
import dev.virga.engine.item.Deadlines;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Lookahead;
import dev.virga.engine.item.Shard;
import dev.virga.engine.item.Shards;
import org.jspecify.annotations.Nullable;

/**
 * Reads small, hot values without their locks, so that readers write nothing that other cores need:
 * it copies a value, and hands it over only if nobody has held its shard since the lookup began.
 *
 * <p>Each method returns null, having done nothing, if it takes the lock to be sure.
 */
public final class UnlockedValues {
  /** Past this, the second copy would cost more than the lock. */
  private static final int MAX_VALUE_BYTES = 512;

  private final Shards shards;
  private final byte[] copy = new byte[MAX_VALUE_BYTES];

  public UnlockedValues(Shards shards) {
    this.shards = shards;
  }

  public @Nullable Outcome get(Slice key, ValueSink sink) {
    return get(key, sink, null);
  }

  /** With {@code stateSink}, it tells the state first, without the idle time. */
  @Nullable Outcome get(Slice key, ValueSink sink, MetaValues.@Nullable Sink stateSink) {
    long hash = shards.hasher.hash(key);
    Shard shard = shards.of(hash);
    long version = shard.lockVersion();
    return read(key, hash, shard.index.peek(key, hash), version, sink, stateSink);
  }

  /** For the key that was looked up at this place in a batch. */
  public @Nullable Outcome get(Slice key, Lookahead batch, int place, ValueSink sink) {
    return get(key, batch, place, sink, null);
  }

  @Nullable Outcome get(
      Slice key, Lookahead batch, int place, ValueSink sink, MetaValues.@Nullable Sink stateSink) {
    return read(
        key, batch.hashAt(place), batch.refAt(place), batch.versionAt(place), sink, stateSink);
  }

  private @Nullable Outcome read(
      Slice key,
      long hash,
      int ref,
      long version,
      ValueSink sink,
      MetaValues.@Nullable Sink stateSink) {
    if (ref == NIL) {
      return null;
    }
    Shard shard = shards.of(hash);
    Item item = new Item(shards.memory, ref);
    int length = item.inlineLength();
    int body = item.bodyOffset();
    long now = stateSink == null ? 0 : shards.deadlines.now();
    if (length > MAX_VALUE_BYTES
        || body < 0
        || body + length > item.page.limit()
        || !item.isValue()
        || item.marks() != Item.READ
        || !(stateSink == null
            ? shard.needsNoCare(item, key)
            : shard.needsNoCare(item, key, now))) {
      return null;
    }
    item.page.get(body, copy, 0, length);
    int flags = item.flags();
    long cas = item.stamp();
    MetaValues.State state = stateSink == null ? null : stateOf(item, now);
    if (!shard.wasFreeSince(version)) {
      return null;
    }
    if (!sink.reserve(length + key.length() + (long) ValueOperations.REPLY_OVERHEAD_BYTES)) {
      return Outcome.REPLY_REFUSED;
    }
    shards.recentReads.note(hash, shard);
    if (stateSink != null) {
      stateSink.state(requireNonNull(state));
    }
    sink.value(key, flags, cas, new Slice(copy, 0, length));
    return Outcome.OK;
  }

  private MetaValues.State stateOf(Item item, long now) {
    Expiry left =
        item.deadline() == Deadlines.NEVER
            ? item.expiry(shards.deadlines)
            : Expiry.afterMillis(item.deadline() - now);
    return new MetaValues.State(
        item.stamp(), left, left, true, 0, false, MetaValues.Token.UNCLAIMED, 0);
  }
}
