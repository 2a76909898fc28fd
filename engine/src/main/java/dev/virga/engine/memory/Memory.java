package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.GRANULE;
import static dev.virga.engine.memory.Block.NIL;
import static dev.virga.engine.memory.Block.PAGE_BYTES;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * All the memory of one engine: direct buffers of 2 MB, taken as needed up to a limit.
 *
 * <p>The pages are dealt out to several {@link Arena}s, so that threads rarely meet on a lock. A
 * thread prefers its home arena but falls back on any, so the limit is the engine's as a whole.
 *
 * <p>Thread-safe. What is in a block is guarded by whoever allocated it.
 */
public final class Memory {
  static final int MAX_PAGES = 1 << (Integer.SIZE - Block.PLACE_BITS);

  private static final int MIN_PAGE_BYTES = 4096;

  private static final int SHARE_SCALE = 1024;
  private static final int MIN_CLEARED_SHARE = SHARE_SCALE / 128;

  /** What 32-bit refs can reach. */
  public static final long MAX_BYTES = (long) MAX_PAGES * PAGE_BYTES;

  public final Loans loans = new Loans(this);

  private final ByteBuffer[] pages = new ByteBuffer[MAX_PAGES];
  private final Arena[] arenaOfPage = new Arena[MAX_PAGES];
  private final Arena[] arenas;
  private final PageSupply supply = new PageSupply();
  private final Object growth = new Object();
  private volatile int pageCount;

  /** Threads may race for it, and then meet in one page, which does no harm. */
  private int nextPageToClear;

  private volatile long limitBytes;
  private volatile long takenBytes;

  public Memory(long limitBytes, int arenaCount) {
    this.limitBytes = limitBytes;
    this.arenas = new Arena[arenaCount];
    Arrays.setAll(arenas, unused -> new Arena(this));
  }

  public PageSupply supply() {
    return supply;
  }

  public ByteBuffer page(int ref) {
    return pages[Block.pageNumber(ref)];
  }

  public int getInt(int ref, int offset) {
    return page(ref).getInt(Block.base(ref) + offset);
  }

  /** For a reader without a lock, whose ref may be anything: 0 where there is no such memory. */
  public int peekInt(int ref, int offset) {
    ByteBuffer page = page(ref);
    int at = Block.base(ref) + offset;
    return page != null && at <= page.limit() - Integer.BYTES ? page.getInt(at) : 0;
  }

  /** For a reader without a lock: whether this many bytes can be read from a ref on. */
  public boolean holds(int ref, int bytes) {
    ByteBuffer page = page(ref);
    return ref != NIL && page != null && Block.base(ref) + bytes <= page.limit();
  }

  public void putInt(int ref, int offset, int value) {
    page(ref).putInt(Block.base(ref) + offset, value);
  }

  public short kindOf(int ref) {
    return page(ref).getShort(Block.base(ref) + Block.KIND_OFFSET);
  }

  public void label(int ref, short kind, int owner) {
    putInt(ref, Block.OWNER_OFFSET, owner);
    VarHandle.storeStoreFence(); // Whoever sees the kind must see its owner.
    page(ref).putShort(Block.base(ref) + Block.KIND_OFFSET, kind);
  }

  public int sizeOf(int ref) {
    return Block.sizeAt(page(ref), Block.base(ref));
  }

  /**
   * A block of 16 to {@link Block#MAX_BYTES} bytes, tag included, or NIL.
   *
   * @param home any number; threads that give different ones keep out of each other's way
   */
  public int allocate(int bytes, int home) {
    int granules = Arena.granulesFor(bytes);
    Arena preferred = arenas[home % arenas.length];
    int ref = allocateIn(preferred, granules);
    while (ref == NIL && addPage(preferred)) {
      ref = allocateIn(preferred, granules);
    }
    for (int i = 1; ref == NIL && i < arenas.length; i++) {
      ref = allocateIn(arenas[(home + i) % arenas.length], granules);
    }
    return ref;
  }

  /** A block of {@code most} bytes, or else a large one of at least {@code least}, or NIL. */
  public int allocateBetween(int least, int most, int home) {
    int ref = allocate(most, home);
    for (int i = 0; ref == NIL && i < arenas.length; i++) {
      Arena arena = arenas[(home + i) % arenas.length];
      arena.lock.lock();
      try {
        ref = arena.allocateLargest(Arena.granulesFor(least), Arena.granulesFor(most));
      } finally {
        arena.lock.unlock();
      }
    }
    return ref;
  }

  /** A copy of a block somewhere else, or NIL. The original stays. */
  int duplicate(int ref, int home) {
    int size = sizeOf(ref);
    int copy = allocate(size, home);
    if (copy != NIL) {
      copy(ref, copy, size);
    }
    return copy;
  }

  /** Copies all of a block but its tag, and its kind last. The two may overlap. */
  void copy(int from, int to, int size) {
    short kind = kindOf(from);
    int skipped = Block.OWNER_OFFSET;
    page(to).put(Block.base(to) + skipped, page(from), Block.base(from) + skipped, size - skipped);
    label(to, kind, getInt(to, Block.OWNER_OFFSET));
  }

  /** Gives back the end of a block. */
  public void trim(int ref, int bytes) {
    Arena arena = arenaOfPage[Block.pageNumber(ref)];
    arena.lock.lock();
    try {
      arena.trim(ref, Arena.granulesFor(bytes));
    } finally {
      arena.lock.unlock();
    }
  }

  public void free(int ref) {
    Arena arena = arenaOfPage[Block.pageNumber(ref)];
    arena.lock.lock();
    try {
      arena.free(ref);
    } finally {
      arena.lock.unlock();
    }
  }

  /** Whether a block of this size could be had just now. */
  public boolean hasBlock(int bytes) {
    if (nextPageBytes() > bytes + 2 * GRANULE + PageSupply.MALLOC_HEADER_BYTES) {
      return true;
    }
    for (Arena arena : arenas) {
      arena.lock.lock();
      try {
        if (arena.fits(Arena.granulesFor(bytes))) {
          return true;
        }
      } finally {
        arena.lock.unlock();
      }
    }
    return false;
  }

  /**
   * Starts to gather a block of this size, in the next page that has its share of the small holes.
   * Null if none has enough to make that worth the copying.
   */
  public @Nullable Clearing beginClearing(int bytes) {
    long share = scatteredBytes() * SHARE_SCALE / takenBytes * 3 / 4;
    int count = pageCount;
    for (int i = 0; i < count; i++) {
      int number = Math.floorMod(nextPageToClear++, count);
      Arena arena = arenaOfPage[number];
      long least = pages[number].capacity() * Math.max(share, MIN_CLEARED_SHARE) / SHARE_SCALE;
      if (arena.scatteredBytesIn(number) >= least) {
        return new Clearing(
            this, arena, (number << Block.PLACE_BITS) + 1, Arena.granulesFor(bytes));
      }
    }
    return null;
  }

  public long limitBytes() {
    return limitBytes;
  }

  /** Fails if more than that has been taken already: pages are never given back. */
  public boolean setLimitBytes(long bytes) {
    synchronized (growth) {
      if (bytes < takenBytes || bytes > MAX_BYTES) {
        return false;
      }
      limitBytes = bytes;
      if (bytes - takenBytes < PAGE_BYTES) {
        supply.dropSpare();
      }
      return true;
    }
  }

  /** What has been taken from the operating system. */
  public long takenBytes() {
    return takenBytes;
  }

  /** What is in blocks, plus a few bytes for each page. Exact only while nobody allocates. */
  public long usedBytes() {
    long used = takenBytes;
    for (Arena arena : arenas) {
      used -= arena.freeBytes();
    }
    return used;
  }

  /** What is free in holes that a {@link Clearing} would join. An estimate. */
  public long scatteredBytes() {
    long scattered = 0;
    for (Arena arena : arenas) {
      scattered += arena.scatteredBytes();
    }
    return scattered;
  }

  public long freeBytes() {
    return limitBytes - usedBytes();
  }

  /** Passes every block in use, for checks. Nobody may allocate meanwhile. */
  public void forEachBlock(IntConsumer visitor) {
    for (int number = 0; number < pageCount; number++) {
      Arena arena = arenaOfPage[number];
      for (int ref = (number << Block.PLACE_BITS) + 1;
          arena.granulesOf(ref) > 0;
          ref += arena.granulesOf(ref)) {
        if (!arena.isFree(ref)) {
          visitor.accept(ref);
        }
      }
    }
  }

  private static int allocateIn(Arena arena, int granules) {
    if (!arena.mayFit(granules)) {
      return NIL;
    }
    arena.lock.lock();
    try {
      return arena.allocate(granules);
    } finally {
      arena.lock.unlock();
    }
  }

  private int nextPageBytes() {
    long left = pageCount == MAX_PAGES ? 0 : limitBytes - takenBytes;
    return left < MIN_PAGE_BYTES ? 0 : (int) Math.min(PAGE_BYTES, left) & -GRANULE;
  }

  private boolean addPage(Arena arena) {
    if (nextPageBytes() == 0) {
      return false;
    }
    synchronized (growth) {
      int bytes = nextPageBytes();
      if (bytes == 0) {
        return false;
      }
      ByteBuffer page;
      try {
        page = supply.take(bytes, limitBytes - takenBytes - bytes);
      } catch (OutOfMemoryError e) {
        System.getLogger(Memory.class.getName())
            .log(
                System.Logger.Level.WARNING,
                "The JVM allows no more direct memory, so items are limited to {0} MB."
                    + " Raise -XX:MaxDirectMemorySize.",
                takenBytes >> 20);
        limitBytes = takenBytes;
        return false;
      }

      VarHandle.storeStoreFence(); // peekInt must not find it half made.
      int number = pageCount;
      pages[number] = page;
      arenaOfPage[number] = arena;
      takenBytes += bytes;
      arena.lock.lock();
      try {
        arena.addPage(number << Block.PLACE_BITS, page.capacity());
        pageCount = number + 1;
      } finally {
        arena.lock.unlock();
      }
      return true;
    }
  }
}
