package dev.virga.engine.item;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Prefetcher;
import dev.virga.engine.tree.TreeCursor;
import java.lang.ref.WeakReference;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Looks a batch of keys up without locks. A lookup is a chain of cache misses, and between two lock
 * operations it cannot overlap the next. Here each step is taken for all keys in one loop, so the
 * misses are served side by side.
 *
 * <p>What it finds may be stale or garbage. That is good enough to warm the cache with, and is true
 * if, after the last read, the shard is still at {@link #versionAt}.
 */
public final class Lookahead {
  public static final int BATCH = Store.PREFETCHED_KEYS;

  /** The processor fetches the rest of a longer value by itself, once the copy is under way. */
  private static final int MAX_FETCHED_BYTES = 320;

  private static final int MAX_FETCHED_ROOT_BYTES = 512;

  /** Most keys end within this many bytes of their item's start. */
  private static final int USUAL_KEY_END = 55;

  private final Shards shards;
  private final Memory memory;
  private final Prefetcher prefetcher;
  private final long[] hashes = new long[BATCH];
  private final long[] versions = new long[BATCH];
  private final int[] refs = new int[BATCH];
  private final int[] candidates = new int[BATCH];
  private final int[] placeOfCandidate = new int[BATCH];

  /** Whose first batch this holds. Weak, since keys may point into a large network buffer. */
  private @Nullable WeakReference<List<Slice>> prefetched;

  public Lookahead(Shards shards, Prefetcher prefetcher) {
    this.prefetcher = prefetcher;
    this.shards = shards;
    this.memory = shards.memory;
  }

  /**
   * Brings the items of the first batch of keys, and the roots of those that are collections, into
   * the processor's cache.
   */
  public void prefetch(List<Slice> keys) {
    int count = find(keys, 0);
    int roots = 0;
    for (int place = 0; place < count; place++) {
      if (refs[place] == NIL) {
        continue;
      }
      Item item = new Item(memory, refs[place]);
      if (!item.isValue()) {
        candidates[roots] = rootOf(item);
        prefetcher.add(candidates[roots++], 0);
      } else {
        prefetcher.addRange(
            refs[place],
            Prefetcher.LINE_BYTES,
            Math.min(memory.sizeOf(refs[place]), MAX_FETCHED_BYTES));
      }
    }
    prefetcher.fetch();
    fetchRoots(roots);
    prefetched = new WeakReference<>(keys);
  }

  /** Whether it has the key at this index, from a {@link #prefetch} of this very list. */
  public boolean holds(List<Slice> keys, int index) {
    return index < BATCH && prefetched != null && prefetched.refersTo(keys);
  }

  /** Looks up the batch that starts at this index, and returns its size. */
  public int find(List<Slice> keys, int from) {
    prefetched = null;
    int count = Math.min(keys.size() - from, BATCH);
    for (int place = 0; place < count; place++) {
      hashes[place] = shards.hasher.hash(keys.get(from + place));
      versions[place] = shardAt(place).lockVersion();

      placeOfCandidate[place] = place;
      refs[place] = NIL;
    }
    for (int place = 0; place < count; place++) {
      candidates[place] = shardAt(place).index.peekFirst(hashes[place]);
    }
    int open = count;
    for (int link = 0; link < HashIndex.MAX_PEEKED_LINKS && open > 0; link++) {
      fetchCandidates(open);
      open = compareCandidates(open, keys, from);
    }
    return count;
  }

  /** The item of the key at this place in the batch. NIL does not prove that there is none. */
  public int refAt(int place) {
    return refs[place];
  }

  public Shard shardAt(int place) {
    return shards.of(hashes[place]);
  }

  public long hashAt(int place) {
    return hashes[place];
  }

  public long versionAt(int place) {
    return versions[place];
  }

  private static int rootOf(Item collection) {
    int body = collection.bodyOffset();
    return body < 0 || body + Integer.BYTES > collection.page.limit()
        ? NIL
        : TreeCursor.rootAt(collection.page, body);
  }

  /** Their first lines are here, and tell how large they are. */
  private void fetchRoots(int count) {
    for (int i = 0; i < count; i++) {
      if (memory.holds(candidates[i], Block.HEADER_BYTES)) {
        prefetcher.addRange(
            candidates[i],
            Prefetcher.LINE_BYTES,
            Math.min(memory.sizeOf(candidates[i]), MAX_FETCHED_ROOT_BYTES));
      }
    }
    prefetcher.fetch();
  }

  private void fetchCandidates(int count) {
    for (int i = 0; i < count; i++) {
      prefetcher.add(candidates[i], 0);
      prefetcher.add(candidates[i], USUAL_KEY_END);
    }
    prefetcher.fetch();
  }

  /** Replaces those that have another key with their successors, and returns how many. */
  private int compareCandidates(int count, List<Slice> keys, int from) {
    int open = 0;
    for (int i = 0; i < count; i++) {
      int place = placeOfCandidate[i];
      Slice key = keys.get(from + place);
      if (memory.holds(candidates[i], Item.MAX_HEADER_BYTES + key.length())) {
        Item item = new Item(memory, candidates[i]);
        if (item.hasKey(key)) {
          refs[place] = item.ref;
        } else {
          candidates[open] = item.next();
          placeOfCandidate[open++] = place;
        }
      }
    }
    return open;
  }
}
