package dev.virga.engine.transfer;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Journal;
import dev.virga.engine.item.Scanner;
import dev.virga.engine.item.Shards;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.UnlockedValues;
import dev.virga.engine.operation.ValueOperations;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An engine's part in replication: it tells of its changes, and keeps copies of other engines'
 * items. A copy shares the memory and the eviction, but no client sees it, no count of items has
 * it, and no flush takes it. Thread-safe.
 */
public final class Copies {
  private static final int KEYS_PER_STEP = 256;

  final Map<Slice, List<Copying>> copyings = new ConcurrentHashMap<>();

  private final Shards shards;
  private final Supplier<Access> accesses;

  public Copies(Shards shards, Supplier<Access> accesses) {
    this.shards = shards;
    this.accesses = accesses;
  }

  /** From now on; null for no journal. */
  public void tell(@Nullable Journal journal) {
    exclusively(() -> shards.forEach(shard -> shard.journal = journal));
  }

  /** Runs work while no item can be read or changed, so that it falls between any two changes. */
  public void exclusively(Runnable work) {
    long all = -1L >>> (Long.SIZE - shards.all.length);
    shards.roaming.lock();
    shards.lockAll(all);
    try {
      work.run();
    } finally {
      shards.unlockAll(all);
      shards.roaming.unlock();
    }
  }

  public CopyReader openReader() {
    return new CopyReader(accesses.get(), this);
  }

  public CopyWriter openWriter() {
    Access access = accesses.get();
    return new CopyWriter(access, new ValueOperations(access, new UnlockedValues(shards)));
  }

  /**
   * Removes, in constant time, the copies stored so far whose keys pass a test that never changes.
   */
  public void drop(Predicate<Slice> dropped) {
    shards.retainOnly(dropped.negate(), true);
  }

  /** As {@link #drop}, within a prefix. Tests that are equal take the room of one. */
  public void flush(Slice prefix, Predicate<Slice> dropped) {
    shards.flushCopies(prefix.copy(), dropped);
  }

  /** Has the copies of these keys serve as own items, until another test or null replaces this. */
  public void inherit(@Nullable Predicate<Slice> keys) {
    shards.forEach(shard -> shard.inherited = keys);
  }

  /** Makes own items of all that are {@linkplain #inherit inherited}, a few under each lock. */
  public void adoptInherited() {
    Access access = accesses.get();
    Scanner scanner = new Scanner(shards);
    long cursor = 0;
    do {
      ScanPage<KeyInfo> page = scanner.keys(cursor, KEYS_PER_STEP);
      for (KeyInfo listed : page.entries()) {
        if (access.run(listed.key(), item -> adopt(item, access)) != Outcome.OK) {
          access.delete(listed.key());
        }
      }
      cursor = page.nextCursor();
    } while (cursor != 0);
  }

  /** Those that are dropped count until they are swept, as do their bytes. */
  public long items() {
    return shards.sum(shard -> shard.copyItems);
  }

  public long bytes() {
    return shards.sum(shard -> shard.copyBytes);
  }

  public long evictions() {
    return shards.sum(shard -> shard.evictedCopies);
  }

  private static Outcome adopt(@Nullable Item item, Access access) {
    if (item != null && item.isCopy()) {
      access.shard().adopt(item, access.key(), access.allocator);
    }
    return Outcome.OK;
  }
}
