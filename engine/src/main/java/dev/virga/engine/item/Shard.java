package dev.virga.engine.item;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Item.Place;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.NoRoom;
import dev.virga.engine.memory.SpinningLock;
import dev.virga.engine.tree.Graveyard;
import dev.virga.engine.tree.TreeCursor;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The items whose keys hash alike, under one lock. Every way in or out of the cache passes here,
 * which keeps the index, the queues and the counts in step.
 *
 * <p>A thread that holds a shard's lock waits for no other shard's, but see {@link Shards#lockAll}.
 * It may take an arena's.
 */
public final class Shard {
  /** Is told under the lock. */
  public interface Watcher {
    void keyChanged();
  }

  public static final long STAMPS_PER_MILLI = 1_000_000;

  /** A tree this small is freed with its item; the rest of a larger one waits in the graveyard. */
  private static final int BLOCKS_FREED_AT_ONCE = 32;

  /** What the shard's own blocks are labelled with: a hash that leads here. */
  public final int owner;

  public final HashIndex index;
  public final PrefixTable prefixes;
  public final Invalidations invalidations;
  public final Graveyard graveyard;
  public final Sweeper sweeper;
  final ItemQueue written;
  final ItemQueue filled;
  public final ItemQueue main;

  public final Map<Slice, Set<Watcher>> watches = new HashMap<>();

  /** Keys that are to read as absent, although their items are still here. */
  public @Nullable Predicate<Slice> hidden;

  /** The keys whose copies are this store's own items by now. */
  public @Nullable Predicate<Slice> inherited;

  public @Nullable Journal journal;

  public long copyItems;
  public long copyBytes;
  public long evictedCopies;
  public long stickyItems;
  long stickyBytes;
  public long stores;
  public long evictions;
  public long reclaimed;

  private final SpinningLock lock = new SpinningLock();
  private final Memory memory;
  private final KeyHasher hasher;
  private final Deadlines deadlines;
  private final StickyAllowance sticky;
  private final QueueSizer sizer;
  private final RecentMisses misses = new RecentMisses();
  private final byte[] keyScratch = new byte[256];
  private long lastStamp;

  Shard(
      int owner,
      Allocator allocator,
      KeyHasher hasher,
      Deadlines deadlines,
      StickyAllowance sticky,
      QueueSizer sizer) {
    this.owner = owner;
    this.sizer = sizer;
    this.memory = allocator.memory();
    this.hasher = hasher;
    this.deadlines = deadlines;
    this.sticky = sticky;
    this.index = new HashIndex(allocator, hasher, owner);
    this.prefixes = new PrefixTable(allocator, hasher, deadlines, owner);
    this.invalidations = new Invalidations(prefixes, hasher, deadlines, this::reclaim);
    this.graveyard = new Graveyard(memory);
    this.written = new ItemQueue(memory);
    this.filled = new ItemQueue(memory);
    this.main = new ItemQueue(memory);
    this.sweeper = new Sweeper(this, deadlines);
  }

  /** Also runs the delayed flushes that are due, before anything can be read or stamped. */
  public void lock() {
    lock.lock();
    runDueFlushes();
  }

  boolean tryLock() {
    return lock.tryLock();
  }

  private void runDueFlushes() {
    if (invalidations.isFlushDue()) {
      invalidations.runDueFlushes(nextStamp(0));
    }
  }

  public void unlock() {
    lock.unlock();
  }

  /** See {@link SpinningLock#version}. */
  public long lockVersion() {
    return lock.version();
  }

  public boolean wasFreeSince(long lockVersion) {
    return lock.wasFreeSince(lockVersion);
  }

  /** For a reader without the lock: whether a read would find this item, and change nothing. */
  public boolean needsNoCare(Item item, Slice key) {
    return isSettled(item, key) && !deadlines.hasPassed(firstDeadlineOf(item));
  }

  /** The same, for one who has read the clock for many items. */
  public boolean needsNoCare(Item item, Slice key, long now) {
    return isSettled(item, key) && firstDeadlineOf(item) > now;
  }

  private boolean isSettled(Item item, Slice key) {
    return item.isHot()
        && !item.isCopy()
        && hidden == null
        && !invalidations.mayKill(key, item.stamp());
  }

  private long firstDeadlineOf(Item item) {
    return Math.min(item.deadline(), invalidations.nextDeadline());
  }

  /** Runs an action under the lock, for callers that are not in a hurry. */
  public <T> T call(Function<Shard, T> action) {
    lock();
    try {
      return action.apply(this);
    } finally {
      unlock();
    }
  }

  public void run(Consumer<Shard> action) {
    lock();
    try {
      action.accept(this);
    } finally {
      unlock();
    }
  }

  /** A stamp above {@code floor} and above every one that this shard has given. */
  public long nextStamp(long floor) {
    lastStamp = (Math.max(lastStamp, floor) | Item.ALL_MARKS) + 1;
    return lastStamp;
  }

  /** Stamps keep up with the clock, so this is the time too. A hint, without the lock. */
  public long presentStamp() {
    return lastStamp;
  }

  /** The live item with this key. A dead one is reclaimed on the way. */
  public @Nullable Item find(Slice key, long hash) {
    Item item = index.find(key, hash);
    if (item != null && isDead(item)) {
      reclaim(item);
      return null;
    }
    return item;
  }

  /** Whether clients are to see it. */
  public boolean isOwn(Item item) {
    return !item.isCopy() || (inherited != null && inherited.test(item.key(keyScratch)));
  }

  /** Counts an inherited copy as an own item, or throws {@link NoRoom} having changed nothing. */
  public void adopt(Item copy, Slice key, Allocator allocator) {
    int marks = copy.marks();
    copy.setStamp(nextStamp(copy.stamp())); // Or an earlier flush of the own items would take it.
    copy.addMarks(marks);
    prefixes.add(key, copy, allocator);
    countCopies(-1, -copy.bytes());
    copy.setCopy(false);
  }

  /** Tells the journal of an own item. */
  public void note(Item item, Slice change) {
    if (journal != null && isOwn(item)) {
      journal.record(item.key(keyScratch), change);
    }
  }

  public boolean isDead(Item item) {
    return deadlines.hasPassed(item.deadline())
        || (item.stamp() <= invalidations.suspectUpTo()
            && invalidations.kills(item.key(keyScratch), item.stamp(), item.isCopy()));
  }

  /** Links a new, stamped item in. On {@link NoRoom} it is freed instead. */
  public void add(Item item, Slice key, long hash, Allocator allocator) {
    try {
      index.prepareInsert(allocator);
      if (item.isCopy()) {
        countCopies(1, item.bytes());
      } else {
        prefixes.add(key, item, allocator);
      }
    } catch (NoRoom e) {
      memory.free(item.ref);
      throw e;
    }
    index.insert(item, hash);
    if (!item.isSticky()) {
      admit(item, hash);
    }
    enqueue(item);
    sweeper.noteDeadline(item.deadline());
    changed(key);
    stores++;
  }

  /** Puts a new key-value item in the place of a live one, which is freed. */
  public void replace(Item old, Item successor, Slice key, long hash) {
    index.replace(old, successor, hash);
    setDeadline(successor, hash, successor.deadline());
    if (old.isSticky() || successor.isSticky()) {
      dequeue(old);
      enqueue(successor);
    } else {
      successor.setPlace(old.place());
      successor.setHits(old.hits());
      queueOf(old).replace(old, successor);
    }
    successor.setCopy(old.isCopy());
    if (old.isCopy()) {
      countCopies(0, successor.bytes() - old.bytes());
    } else {
      prefixes.replace(key, old, successor);
    }
    free(old);
    changed(key);
    stores++;
  }

  /** Notes that an item, which the index has followed already, lies at a new ref. */
  public void moved(int from, Item item, Slice key) {
    if (!item.isCopy()) {
      prefixes.moved(key, from, item.ref);
    }
    if (!item.isSticky()) {
      queueOf(item).moved(item);
    }
  }

  /** Tells eviction of a read that found an item without hits, or none. */
  public void noteColdRead(long hash, boolean missed) {
    if (missed) {
      misses.note(hash);
    }
    sizer.read(hash);
  }

  public void remove(Item item, Slice key, long hash) {
    index.remove(item, hash);
    if (item.isCopy()) {
      countCopies(-1, -item.bytes());
    } else {
      prefixes.remove(key, item);
    }
    dequeue(item);
    free(item);
    changed(key);
  }

  public void changed(Slice key) {
    if (!watches.isEmpty()) {
      watches.getOrDefault(key, Set.of()).forEach(Watcher::keyChanged);
    }
  }

  /** Removes a dead item. */
  public void reclaim(Item item) {
    if (journal != null && deadlines.hasPassed(item.deadline())) {
      note(item, Journal.REMOVED); // Its copies' clocks are not this one.
    }
    reclaimed++;
    remove(item);
  }

  public void evict(Item item) {
    boolean wasInMain = item.place() == Place.MAIN;
    queueOf(item).countEviction(item);
    sweeper.noteEviction(item.bytes());
    evictions++;
    evictedCopies += item.isCopy() ? 1 : 0;
    note(item, Journal.REMOVED);
    long hash = remove(item);
    if (wasInMain) {
      sizer.evictedFromMain(hash);
    } else {
      index.leaveGhost(hash);
    }
  }

  /** Of the items that are flushed and still here. A hint, without the lock. */
  long flushedBytes() {
    return written.bytes()
        + filled.bytes()
        + main.bytes()
        + stickyBytes
        - prefixes.liveBytes()
        - copyBytes;
  }

  public void setDeadline(Item item, long hash, long deadline) {
    item.setDeadline(deadline);
    index.noteDeadline(hash, deadline);
    sweeper.noteDeadline(deadline);
  }

  /** Notes that what hangs from a live item grew or shrank. */
  public void resized(Item item, Slice key, long change) {
    if (item.isCopy()) {
      countCopies(0, change);
    } else {
      prefixes.resize(key, item.type(), change);
    }
    if (item.isSticky()) {
      addStickyBytes(change);
    } else {
      queueOf(item).addBytes(change);
    }
  }

  public ItemQueue queue(Place place) {
    return place == Place.MAIN ? main : place == Place.WRITTEN ? written : filled;
  }

  /** Removes an item that was reached other than by its key, and returns the key's hash. */
  private long remove(Item item) {
    Slice key = item.key(keyScratch);
    long hash = hasher.hash(key);
    remove(item, key, hash);
    return hash;
  }

  /** Picks a new item's queue. */
  private void admit(Item item, long hash) {
    Place place = misses.take(hash) ? Place.FILLED : Place.WRITTEN;
    boolean cameBack = evictions > 0 && index.takeGhost(hash);
    item.setPlace(cameBack && !sizer.isSqueezingMain() ? Place.MAIN : place);
    queueOf(item).countInflow(item.bytes());
    sizer.entered(item.place(), hash);
  }

  private void countCopies(int items, long bytes) {
    copyItems += items;
    copyBytes += bytes;
  }

  private void addStickyBytes(long change) {
    stickyBytes += change;
    sticky.addUsed(change);
  }

  private ItemQueue queueOf(Item item) {
    return queue(item.place());
  }

  private void enqueue(Item item) {
    if (item.isSticky()) {
      stickyItems++;
      addStickyBytes(item.bytes());
    } else {
      queueOf(item).add(item);
    }
  }

  private void dequeue(Item item) {
    if (item.isSticky()) {
      stickyItems--;
      addStickyBytes(-item.bytes());
    } else {
      queueOf(item).remove(item);
    }
  }

  private void free(Item item) {
    if (!item.isValue()) {
      graveyard.bury(TreeCursor.rootAt(item.page, item.bodyOffset()));
      graveyard.free(BLOCKS_FREED_AT_ONCE);
    } else if (item.chain() != NIL) {
      Chain.free(memory, item.chain());
    }
    memory.free(item.ref);
  }
}
