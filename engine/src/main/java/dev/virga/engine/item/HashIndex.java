package dev.virga.engine.item;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Clearing;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Pointer;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds items by key: chained buckets under linear hashing, which grows and shrinks by one bucket
 * at a time and so never pauses to rehash. The buckets lie off-heap in small segments:
 *
 * <pre>
 * +--------------+---------------------------+---------------------+
 * | block header | 256 first items (4 each)  | 256 ghosts (1 each) |
 * +--------------+---------------------------+---------------------+
 * </pre>
 *
 * <p>A ghost is a fingerprint of the key last evicted from a bucket. That remembers about as many
 * keys as there are items, which is what S3-FIFO asks for, at one byte each.
 *
 * <p>For each segment the index also keeps a time before which none of its items expires, so that
 * the sweep can pass over most of them. Callers hold the shard lock.
 */
public final class HashIndex {
  /** Without the lock, garbage may lead in a circle. Few items lie deeper in their bucket. */
  static final int MAX_PEEKED_LINKS = 4;

  private static final int SEGMENT_SHIFT = 8;
  private static final int SEGMENT_BUCKETS = 1 << SEGMENT_SHIFT;
  private static final int GHOSTS_OFFSET = Block.HEADER_BYTES + SEGMENT_BUCKETS * Integer.BYTES;
  static final int SEGMENT_BYTES = GHOSTS_OFFSET + SEGMENT_BUCKETS;

  private final Memory memory;
  private final KeyHasher hasher;
  private final int owner;
  private final byte[] keyScratch = new byte[256];
  private int[] segments = new int[1];
  private long[] dueAt = new long[1];
  private int buckets;
  private int mask;
  private int size;

  HashIndex(Allocator allocator, KeyHasher hasher, int owner) {
    this.memory = allocator.memory();
    this.hasher = hasher;
    this.owner = owner;
    addSegment(0, allocator);
    setBuckets(SEGMENT_BUCKETS);
  }

  int size() {
    return size;
  }

  int segmentCount() {
    return (buckets + SEGMENT_BUCKETS - 1) >> SEGMENT_SHIFT;
  }

  long hashOf(Item item) {
    return hasher.hash(item.key(keyScratch));
  }

  /** The first item of the bucket that this hash falls in. */
  public int first(long hash) {
    return head(bucketOf(hash));
  }

  /** As {@link #first}, without the lock, and so perhaps wrong. */
  int peekFirst(long hash) {
    int bucket = bucketOf(hash);
    int[] known = segments;
    int segment = bucket >> SEGMENT_SHIFT;
    return segment < known.length ? memory.peekInt(known[segment], headOffset(bucket)) : NIL;
  }

  /** As {@link #find}, without the lock: what seems to be the key's item, or NIL. */
  public int peek(Slice key, long hash) {
    int ref = peekFirst(hash);
    int bytes = Item.MAX_HEADER_BYTES + key.length();
    for (int link = 0; link < MAX_PEEKED_LINKS && memory.holds(ref, bytes); link++) {
      Item item = new Item(memory, ref);
      if (item.hasKey(key)) {
        return ref;
      }
      ref = item.next();
    }
    return NIL;
  }

  public @Nullable Item find(Slice key, long hash) {
    for (int ref = first(hash); ref != NIL; ) {
      Item item = new Item(memory, ref);
      if (item.hasKey(key)) {
        return item;
      }
      ref = item.next();
    }
    return null;
  }

  /** Grows so that there is a bucket for each item, or throws {@link NoRoom}. */
  void prepareInsert(Allocator allocator) {
    while (size >= buckets) {
      if (buckets % SEGMENT_BUCKETS == 0) {
        addSegment(buckets >> SEGMENT_SHIFT, allocator);
      }
      splitBucket();
    }
  }

  void insert(Item item, long hash) {
    push(item, bucketOf(hash));
    size++;
  }

  void remove(Item item, long hash) {
    pointerTo(item, hash).set(item.next());
    size--;
  }

  void replace(Item old, Item successor, long hash) {
    successor.setNext(old.next());
    pointerTo(old, hash).set(successor.ref);
  }

  boolean isSparse() {
    return buckets > SEGMENT_BUCKETS && size < buckets / 2;
  }

  /** Gives up to one segment back, if the index is sparse. */
  void shrink() {
    for (int i = 0; i < SEGMENT_BUCKETS && isSparse(); i++) {
      int last = buckets - 1;
      int into = last - Integer.highestOneBit(last);
      for (int ref = head(last); ref != NIL; ) {
        Item item = new Item(memory, ref);
        ref = item.next();
        push(item, into);
      }
      setHead(last, NIL);
      setBuckets(last);
      if (last % SEGMENT_BUCKETS == 0) {
        memory.free(segments[last >> SEGMENT_SHIFT]);
      }
    }
  }

  /** Moves a clearing's obstacle, if that is a segment of this index. */
  public boolean moveSegment(int ref, Clearing clearing) {
    for (int segment = 0; segment < segmentCount(); segment++) {
      if (segments[segment] == ref) {
        segments[segment] = clearing.move();
        return true;
      }
    }
    return false;
  }

  void leaveGhost(long hash) {
    setGhost(bucketOf(hash), fingerprint(hash));
  }

  /** Whether this key was evicted lately; wrong once in 255 times. */
  boolean takeGhost(long hash) {
    int bucket = bucketOf(hash);
    if (ghost(bucket) != fingerprint(hash)) {
      return false;
    }
    setGhost(bucket, (byte) 0);
    return true;
  }

  void noteDeadline(long hash, long deadline) {
    noteDeadlineIn(bucketOf(hash), deadline);
  }

  long dueAt(int segment) {
    return dueAt[segment];
  }

  /**
   * Passes each item of a segment to {@code keep}, which may remove it and then returns false.
   *
   * @return how many there were
   */
  int sweep(int segment, Predicate<Item> keep) {
    int visited = 0;
    long earliest = Deadlines.NEVER;
    int end = Math.min(buckets, (segment + 1) << SEGMENT_SHIFT);
    for (int bucket = segment << SEGMENT_SHIFT; bucket < end; bucket++) {
      for (int ref = head(bucket); ref != NIL; visited++) {
        Item item = new Item(memory, ref);
        ref = item.next();
        if (keep.test(item)) {
          earliest = Math.min(earliest, item.deadline());
        }
      }
    }
    dueAt[segment] = earliest;
    return visited;
  }

  /**
   * The hash's low 32 bits, reversed. That does not depend on the size of the index, and yet a
   * bucket's items lie together, so a scan by position misses and repeats nothing.
   */
  static long positionOf(long hash) {
    return Integer.toUnsignedLong(Integer.reverse((int) hash));
  }

  /** Passes the items whose position is at least {@code from} and below {@code to}. */
  void forEachBetween(long from, long to, Consumer<Item> visitor) {
    int stride = Integer.highestOneBit(buckets);
    long width = (1L << Integer.SIZE) / stride;
    for (long start = from & -width; start < to; start += width) {
      boolean whole = start >= from && start + width <= to;
      for (int bucket = Integer.reverse((int) start); bucket < buckets; bucket += stride) {
        for (int ref = head(bucket); ref != NIL; ) {
          Item item = new Item(memory, ref);
          ref = item.next();
          long position = whole ? start : positionOf(hashOf(item));
          if (position >= from && position < to) {
            visitor.accept(item);
          }
        }
      }
    }
  }

  private void splitBucket() {
    int added = buckets;
    int source = added - Integer.highestOneBit(added);
    int ref = head(source);
    setBuckets(added + 1);
    setHead(source, NIL);
    setGhost(added, ghost(source));
    while (ref != NIL) {
      Item item = new Item(memory, ref);
      ref = item.next();
      push(item, bucketOf(hashOf(item)));
    }
  }

  private void addSegment(int segment, Allocator allocator) {
    int ref = allocator.block(SEGMENT_BYTES);
    memory.label(ref, Block.SEGMENT, owner);
    for (int at = Block.HEADER_BYTES; at < SEGMENT_BYTES; at += Long.BYTES) {
      memory.page(ref).putLong(Block.base(ref) + at, 0);
    }
    if (segment == segments.length) {
      segments = Arrays.copyOf(segments, 2 * segment);
      dueAt = Arrays.copyOf(dueAt, 2 * segment);
    }
    segments[segment] = ref;
    dueAt[segment] = Deadlines.NEVER;
  }

  private void push(Item item, int bucket) {
    item.setNext(head(bucket));
    setHead(bucket, item.ref);
    noteDeadlineIn(bucket, item.deadline());
  }

  private void noteDeadlineIn(int bucket, long deadline) {
    if (deadline < dueAt[bucket >> SEGMENT_SHIFT]) {
      dueAt[bucket >> SEGMENT_SHIFT] = deadline;
    }
  }

  public Pointer pointerTo(Item item, long hash) {
    int bucket = bucketOf(hash);
    int previous = NIL;
    for (int ref = head(bucket); ref != item.ref; ref = new Item(memory, ref).next()) {
      if (ref == NIL) {
        throw new IllegalStateException("item " + item.ref + " is not in its bucket");
      }
      previous = ref;
    }
    int segment = segments[bucket >> SEGMENT_SHIFT];
    return previous == NIL
        ? new Pointer(memory.page(segment), Block.base(segment) + headOffset(bucket))
        : Item.nextPointer(memory, previous);
  }

  private void setBuckets(int count) {
    buckets = count;
    mask = 2 * Integer.highestOneBit(count) - 1;
  }

  private int bucketOf(long hash) {
    int bucket = (int) hash & mask;
    // Without a branch: whether a bucket has been split yet is a coin toss.
    int unsplit = (buckets - 1 - bucket) >> 31;
    return bucket & (mask >>> (unsplit & 1));
  }

  private int head(int bucket) {
    return memory.getInt(segments[bucket >> SEGMENT_SHIFT], headOffset(bucket));
  }

  private void setHead(int bucket, int ref) {
    memory.putInt(segments[bucket >> SEGMENT_SHIFT], headOffset(bucket), ref);
  }

  private static int headOffset(int bucket) {
    return Block.HEADER_BYTES + (bucket & (SEGMENT_BUCKETS - 1)) * Integer.BYTES;
  }

  private byte ghost(int bucket) {
    int segment = segments[bucket >> SEGMENT_SHIFT];
    return memory.page(segment).get(ghostOffset(segment, bucket));
  }

  private void setGhost(int bucket, byte fingerprint) {
    int segment = segments[bucket >> SEGMENT_SHIFT];
    memory.page(segment).put(ghostOffset(segment, bucket), fingerprint);
  }

  private static int ghostOffset(int segment, int bucket) {
    return Block.base(segment) + GHOSTS_OFFSET + (bucket & (SEGMENT_BUCKETS - 1));
  }

  static byte fingerprint(long hash) {
    return (byte) Math.max(1, hash >>> 56);
  }
}
