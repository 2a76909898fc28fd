package dev.virga.engine.store;

import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import java.util.List;

/**
 * Brings the items of several keys into the processor's cache. A lookup is a chain of misses
 * between two lock operations, so lookups cannot overlap. Here each step is taken for all keys in
 * one loop, without locks, and the misses are served side by side. What is read may be stale or
 * garbage, and is used for nothing but further reads.
 */
final class Prefetcher {
  private static final int CACHE_LINE_BYTES = 64;

  private final Engine engine;
  private final long[] hashes = new long[Store.PREFETCHED_KEYS];
  private final int[] refs = new int[Store.PREFETCHED_KEYS];

  /** Written only so that the compiler keeps the reads. */
  @SuppressWarnings("UnusedVariable")
  private int residue;

  Prefetcher(Engine engine) {
    this.engine = engine;
  }

  void prefetch(List<Slice> keys) {
    int count = Math.min(keys.size(), hashes.length);
    for (int i = 0; i < count; i++) {
      hashes[i] = engine.hasher.hash(keys.get(i));
    }
    for (int i = 0; i < count; i++) {
      refs[i] = engine.shards.of(hashes[i]).index.peekFirst(hashes[i]);
    }
    // Most items are the first or the second of their bucket.
    for (int link = 0; link < 2; link++) {
      for (int i = 0; i < count; i++) {
        refs[i] = touch(refs[i]);
      }
    }
  }

  /** Returns the next item of the bucket. */
  private int touch(int ref) {
    if (ref == Block.NIL) {
      return ref;
    }
    Memory memory = engine.memory;
    residue = memory.peekInt(ref, CACHE_LINE_BYTES) + memory.peekInt(ref, 2 * CACHE_LINE_BYTES);
    return memory.peekInt(ref, Item.NEXT_OFFSET);
  }
}
