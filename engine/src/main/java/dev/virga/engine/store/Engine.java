package dev.virga.engine.store;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.item.Deadlines;
import dev.virga.engine.item.Invalidations;
import dev.virga.engine.item.Scanner;
import dev.virga.engine.item.Shard;
import dev.virga.engine.item.Shards;
import dev.virga.engine.item.StickyAllowance;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.operation.Access;
import dev.virga.engine.operation.Bookmarks;
import dev.virga.engine.operation.ItemLimits;
import dev.virga.engine.reclaim.Maintenance;
import dev.virga.engine.reclaim.Reclaimer;
import dev.virga.engine.transfer.Copies;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An in-memory cache of values, lists, sets, maps and b+trees, held off-heap. Thread-safe; each
 * thread reads and writes through a {@link Store} of its own.
 *
 * <pre>{@code
 * try (Engine engine = Engine.start(EngineConfig.ofMegabytes(64))) {
 *   Store store = engine.openStore();
 *   store.values().store(Mode.SET, Slice.of("k"), 0, Expiry.NEVER, Slice.of("v"), 0);
 * }
 * }</pre>
 */
public final class Engine implements AutoCloseable {
  /** How many prefixes can have a delayed flush pending. */
  public static final int MAX_DELAYED_FLUSHES = Invalidations.MAX_DELAYED_FLUSHES;

  private static final int MAX_ARENAS = 8;
  private static final int EXPIRY_VISITS_PER_TICK = 256;

  final Shards shards;

  private final Memory memory;
  private final Deadlines deadlines;
  private final ItemLimits itemLimits;
  private final Limits limits;
  private final Reclaimer reclaimer;
  private final Scanner scanner;
  private final Copies copies;
  private final Bookmarks bookmarks = new Bookmarks();
  private final AtomicInteger storesOpened = new AtomicInteger();
  private final long firstStamp;
  private @Nullable Maintenance maintenance;
  private volatile boolean closed;

  /** An engine with no thread of its own: the caller runs {@link #tick} and the sweepers. */
  Engine(EngineConfig config, Clock clock, Random seeds) {
    int arenas = Math.min(MAX_ARENAS, Runtime.getRuntime().availableProcessors());
    memory = new Memory(config.memoryBytes(), arenas);
    deadlines = new Deadlines(clock::monotonicMillis, clock::unixMillis);
    StickyAllowance sticky = new StickyAllowance(config.stickyBytes());
    itemLimits = new ItemLimits(config.itemBytes());
    limits = new Limits(memory, sticky, itemLimits);
    shards = new Shards(memory, new KeyHasher(seeds), deadlines, sticky);
    reclaimer = new Reclaimer(shards, config.evict());
    scanner = new Scanner(shards);
    copies = new Copies(shards, this::newAccess);
    // So that a cas value from before a restart matches nothing after it.
    firstStamp = clock.unixMillis() * Shard.STAMPS_PER_MILLI;
    tick();
  }

  public static Engine start(EngineConfig config) {
    return start(config, Clock.SYSTEM);
  }

  public static Engine start(EngineConfig config, Clock clock) {
    Engine engine = new Engine(config, clock, new SecureRandom());
    engine.maintenance = new Maintenance(engine.shards, engine::tick);
    return engine;
  }

  public Store openStore() {
    return new EngineStore(shards, newAccess(), bookmarks, copies);
  }

  /** Internal to Virga. */
  public Copies copies() {
    return copies;
  }

  private Access newAccess() {
    return new Access(shards, reclaimer, itemLimits, storesOpened.getAndIncrement() % MAX_ARENAS);
  }

  public Limits limits() {
    return limits;
  }

  public SizeLimits sizeLimits() {
    return limits.sizes();
  }

  /** At {@code when}, removes every item stored up to then. Replaces a pending flush of all. */
  public void flushAll(Expiry when) {
    long deadline = deadlines.deadlineOf(when);
    shards.forEach(shard -> shard.invalidations.schedule(null, deadline));
  }

  /** Removes every item now, and leaves a pending flush pending. */
  public void flushNow() {
    shards.forEach(shard -> shard.invalidations.flushAll(shard.nextStamp(0)));
  }

  /**
   * As {@link #flushAll}, for one prefix.
   *
   * @return {@code OK}; {@code NOT_FOUND} for a prefix without items, other than {@link
   *     Prefixes#NONE}; or {@code OUT_OF_MEMORY} if too many delayed flushes are pending
   */
  public Outcome flushPrefix(Slice prefix, Expiry when) {
    return prefix.isEmpty() || prefix(prefix) != null
        ? schedulePrefixFlush(prefix, when)
        : Outcome.NOT_FOUND;
  }

  /** As {@link #flushPrefix}, also for a prefix that may get its first item before then. */
  public synchronized Outcome schedulePrefixFlush(Slice prefix, Expiry when) {
    long deadline = deadlines.deadlineOf(when);
    if (deadline > 0 && !shards.all[0].call(shard -> shard.invalidations.canSchedule(prefix))) {
      return Outcome.OUT_OF_MEMORY;
    }
    Slice kept = prefix.copy();
    shards.forEach(shard -> shard.invalidations.schedule(kept, deadline));
    return Outcome.OK;
  }

  /**
   * Removes, for good and in constant time, every item stored so far whose key fails the test. The
   * test is run later, from any thread, and must always give the same answer.
   */
  public void retainOnly(Predicate<Slice> keep) {
    shards.retainOnly(keep, false);
  }

  /**
   * Makes the keys that pass a test read as absent, until another test or null replaces it. Their
   * items are there only for {@link Transfers} and scans, and must not be written to.
   */
  public void hide(@Nullable Predicate<Slice> hidden) {
    shards.forEach(shard -> shard.hidden = hidden);
  }

  /** Has the background sweep look at every item. See {@link EngineStats#purging}. */
  public void scrub() {
    shards.forEach(shard -> shard.invalidations.suspectAll(shard.nextStamp(0)));
  }

  /**
   * Lists live keys. Start with the cursor 0, and go on until it is 0 again.
   *
   * @param count about how many to list
   */
  public ScanPage<KeyInfo> scanKeys(long cursor, int count) {
    return scanner.keys(cursor, count);
  }

  /** As {@link #scanKeys}. */
  public ScanPage<PrefixInfo> scanPrefixes(long cursor, int count) {
    return scanner.prefixes(cursor, count);
  }

  /** Null if the prefix has no items. */
  public @Nullable PrefixInfo prefix(Slice name) {
    List<PrefixInfo> shares = new ArrayList<>();
    shards.forEach(shard -> shard.prefixes.describe(name, shares::add));
    return shares.stream().reduce(PrefixInfo::plus).orElse(null);
  }

  public EngineStats stats() {
    return new EngineStats(
        shards.sum(shard -> shard.prefixes.liveItems()),
        shards.sum(shard -> shard.prefixes.liveBytes() + shard.prefixes.ownBytes()),
        shards.sum(shard -> shard.stickyItems),
        shards.sticky.usedBytes(),
        memory.usedBytes(),
        memory.takenBytes(),
        shards.sum(shard -> shard.stores),
        shards.sum(shard -> shard.evictions),
        shards.sum(shard -> shard.reclaimed),
        reclaimer.refusals(),
        shards.sum(shard -> shard.sweeper.swept()),
        shards.sum(shard -> shard.sweeper.isPurging() ? 1 : 0) > 0);
  }

  /** Stops the background thread. The memory goes back once the engine is garbage. */
  @Override
  public void close() {
    if (maintenance != null) {
      maintenance.close();
    }
    closed = true;
  }

  public boolean isClosed() {
    return closed;
  }

  /** Brings the shards' stamps up to the time, which keeps them comparable without being shared. */
  void tick() {
    long floor = firstStamp + deadlines.now() * Shard.STAMPS_PER_MILLI;
    shards.forEach(
        shard -> {
          shard.nextStamp(floor);
          shard.sweeper.allow(EXPIRY_VISITS_PER_TICK);
        });
  }
}
