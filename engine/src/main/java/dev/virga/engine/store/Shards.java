package dev.virga.engine.store;

import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Memory;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;

/** All the shards of an engine. The top bits of a hash's low half pick one. */
final class Shards {
  private static final int MAX_SHARDS = 64;

  /** A small engine has fewer shards, since each has some kilobytes of its own. */
  private static final int MIN_BYTES_PER_SHARD = 2 << 20;

  final Shard[] all;

  Shards(Memory memory, KeyHasher hasher, Timeline timeline, Limits limits) {
    long count = Math.max(1, Math.min(MAX_SHARDS, memory.limitBytes() / MIN_BYTES_PER_SHARD));
    Allocator allocator = new Allocator(memory, 0);
    all = new Shard[Integer.highestOneBit((int) count)];
    Arrays.setAll(all, unused -> new Shard(allocator, hasher, timeline, limits));
  }

  Shard of(long hash) {
    return all[(int) (((hash & 0xFFFF_FFFFL) * all.length) >>> Integer.SIZE)];
  }

  /** The memory that the shards take when they are empty. */
  long fixedBytes() {
    return 2L * HashIndex.SEGMENT_BYTES * all.length;
  }

  void forEach(Consumer<Shard> action) {
    for (Shard shard : all) {
      shard.run(action);
    }
  }

  long sum(ToLongFunction<Shard> figure) {
    long sum = 0;
    for (Shard shard : all) {
      sum += shard.call(figure::applyAsLong);
    }
    return sum;
  }
}
