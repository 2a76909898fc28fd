package dev.virga.engine.item;

import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.SpinningLock;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/** All the shards of an engine, and what they share. The top bits of a hash's low half pick one. */
public final class Shards {
  private static final int MAX_SHARDS = Long.SIZE;

  /** A small engine has fewer shards, since each has some kilobytes of its own. */
  private static final int MIN_BYTES_PER_SHARD = 2 << 20;

  public final Memory memory;
  public final KeyHasher hasher;
  public final Deadlines deadlines;
  public final StickyAllowance sticky;
  public final Shard[] all;
  public final QueueSizer sizer;
  public final RecentReads recentReads = new RecentReads();

  /** For work that holds some shards and may need others, as making room does. Taken first. */
  public final SpinningLock roaming = new SpinningLock();

  public Shards(Memory memory, KeyHasher hasher, Deadlines deadlines, StickyAllowance sticky) {
    this.memory = memory;
    this.hasher = hasher;
    this.deadlines = deadlines;
    this.sticky = sticky;
    long count = Math.max(1, Math.min(MAX_SHARDS, memory.limitBytes() / MIN_BYTES_PER_SHARD));
    Allocator allocator = new Allocator(memory, 0);
    all = new Shard[Integer.highestOneBit((int) count)];
    sizer = new QueueSizer(memory, all);
    for (int i = 0; i < all.length; i++) {
      int firstHash = (int) (((long) i << Integer.SIZE) / all.length);
      all[i] = new Shard(firstHash, allocator, hasher, deadlines, sticky, sizer);
    }
  }

  public Shard of(long hash) {
    return all[indexOf(hash)];
  }

  public int indexOf(long hash) {
    return (int) (((hash & 0xFFFF_FFFFL) * all.length) >>> Integer.SIZE);
  }

  /**
   * Locks the shards whose bits are set. It never waits while it holds one: if one is taken, it
   * lets go of all, and waits for that. So only the holder of {@link #roaming} ever waits for a
   * shard while holding another, and one such thread alone cannot close a cycle.
   */
  public void lockAll(long bits) {
    int busy = Long.numberOfTrailingZeros(bits);
    while (busy < Long.SIZE) {
      all[busy].lock();
      long held = 1L << busy;
      for (busy = Long.numberOfTrailingZeros(bits & ~held);
          busy < Long.SIZE && all[busy].tryLock();
          busy = Long.numberOfTrailingZeros(bits & ~held)) {
        held |= 1L << busy;
      }
      if (busy < Long.SIZE) {
        unlockAll(held);
      }
    }
  }

  public void unlockAll(long bits) {
    for (long left = bits; left != 0; left &= left - 1) {
      all[Long.numberOfTrailingZeros(left)].unlock();
    }
  }

  /** The memory that the shards take when they are empty. */
  public long fixedBytes() {
    return 2L * HashIndex.SEGMENT_BYTES * all.length;
  }

  /**
   * Removes, in constant time, the own items or the copies stored so far whose keys fail a test.
   */
  public void retainOnly(Predicate<Slice> keep, boolean ofCopies) {
    filter(shard -> shard.invalidations.retainOnly(keep, ofCopies, shard.nextStamp(0)));
  }

  /** The same for the copies of a prefix that pass a test. It costs the other prefixes nothing. */
  public void flushCopies(Slice prefix, Predicate<Slice> taken) {
    filter(shard -> shard.invalidations.flushCopies(prefix, taken, shard.nextStamp(0)));
  }

  private void filter(Consumer<Shard> addition) {
    for (Shard shard : all) {
      while (!shard.call(locked -> locked.invalidations.hasRoomForFilter())) {
        shard.run(locked -> locked.sweeper.step(Sweeper.Effort.THOROUGH));
      }
      shard.run(addition);
    }
  }

  public void forEach(Consumer<Shard> action) {
    for (Shard shard : all) {
      shard.run(action);
    }
  }

  public long sum(ToLongFunction<Shard> figure) {
    long sum = 0;
    for (Shard shard : all) {
      sum += shard.call(figure::applyAsLong);
    }
    return sum;
  }
}
