package dev.virga.engine.operation;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Dialect;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.item.Deadlines;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Journal;
import dev.virga.engine.item.Shard;
import dev.virga.engine.item.Shards;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Clearing;
import dev.virga.engine.memory.NoRoom;
import dev.virga.engine.reclaim.Reclaimer;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One thread's hold on one key at a time: it locks the key's shard, finds the item, and runs an
 * operation on it. If memory runs out, it unlocks, has room made, and runs the operation again.
 */
public final class Access {
  /** Other threads may take the room that was made. After this many rounds, ask for ever more. */
  private static final int PATIENT_ATTEMPTS = 4;

  private static final int MAX_EXTRA_SHIFT = 20;

  /** Work on an item, or on its absence. It may be run again after a {@link NoRoom}. */
  public interface Operation {
    Outcome apply(@Nullable Item item);
  }

  /** Which items a thread sees. */
  public enum View {
    OWN,
    /** Copies too, for reads that stand in for their owner's. */
    ALL,
    /** What it stores is a copy, and takes the place of any item. */
    COPIES
  }

  /** What eviction can learn from a lookup. */
  private enum Lookup {
    NOTHING_NEW,
    FIRST_HIT,
    MISS
  }

  public final Allocator allocator;
  public final Deadlines deadlines;
  final ItemLimits limits;

  private final Shards shards;
  private final Reclaimer reclaimer;
  private Shard shard;
  private Slice key = Slice.EMPTY;
  private long hash;
  private long lastStamp;
  private Dialect dialect = Dialect.ARCUS;
  private View view = View.OWN;
  private @Nullable ChangeRecorder recorder;

  /** What has become of the current item under the present lock. */
  private boolean touched;

  private boolean isNew;

  /** What the lookup under the present lock found, unless a write has followed. */
  private Lookup lookup = Lookup.NOTHING_NEW;

  public Access(Shards shards, Reclaimer reclaimer, ItemLimits limits, int homeArena) {
    this.shards = shards;
    this.reclaimer = reclaimer;
    this.allocator = new Allocator(shards.memory, homeArena);
    this.deadlines = shards.deadlines;
    this.limits = limits;
    this.shard = shards.all[0];
  }

  /** Locks the key's shard; the caller must {@link #leave} it. */
  public Shard enter(Slice key) {
    this.key = key;
    hash = hashOf(key);
    shard = shards.of(hash);
    shard.lock();
    return shard;
  }

  public void leave() {
    if (shard.journal != null && recorder != null) {
      tell(shard.journal, recorder);
    }
    touched = false;
    isNew = false;
    if (lookup != Lookup.NOTHING_NEW) {
      shard.noteColdRead(hash, lookup == Lookup.MISS);
      lookup = Lookup.NOTHING_NEW;
    }
    shard.unlock();
    key = Slice.EMPTY; // It may point into a large network buffer.
  }

  public void see(View view) {
    this.view = view;
  }

  public void recordWith(ChangeRecorder recorder) {
    this.recorder = recorder;
  }

  /** Null unless changes are being recorded. */
  @Nullable ChangeRecorder recorder() {
    return shard.journal == null ? null : recorder;
  }

  /** Throws nothing, or the shard would stay locked. */
  private void tell(Journal journal, ChangeRecorder recorder) {
    try {
      if (touched) {
        recorder.finish(journal, key, shard.index.find(key, hash), isNew);
      } else if (lookup == Lookup.FIRST_HIT && view == View.OWN) {
        journal.record(key, Journal.USED);
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      recorder.forget();
      journal.miss(e);
    }
  }

  long hashOf(Slice bytes) {
    return shards.hasher.hash(bytes);
  }

  public void follow(Dialect dialect) {
    this.dialect = dialect;
  }

  boolean followsArcus() {
    return dialect == Dialect.ARCUS;
  }

  /** Of an expiry that a client gives. */
  Expiry meaningOf(Expiry asked) {
    return asked.isSticky() && !followsArcus() && shards.sticky.limitBytes() == 0
        ? Expiry.NOW
        : asked;
  }

  public @Nullable Item find() {
    Item item = peek();
    if (item == null || item.hits() == 0) {
      lookup = item == null ? Lookup.MISS : Lookup.FIRST_HIT;
    }
    return item;
  }

  /** As {@link #find}, but eviction learns nothing from it. */
  @Nullable Item peek() {
    Predicate<Slice> hidden = shard.hidden;
    return hidden != null && hidden.test(key) && view == View.OWN ? null : findEvenIfHidden();
  }

  /** The item that has just been stored, even if it has expired by now. */
  public Item written() {
    return requireNonNull(shard.index.find(key, hash));
  }

  /** That of the item which this thread has last stored. */
  long lastStamp() {
    return lastStamp;
  }

  /** Notes a use of the current item. */
  void noteRead(Item item) {
    item.countHit();
    item.addMarks(Item.READ);
    shards.recentReads.note(hash, shard);
  }

  long idleMillis(Item item) {
    long lastUse = Math.max(item.stamp(), shards.recentReads.lastOf(hash));
    return Math.max(0, shard.presentStamp() - lastUse) / Shard.STAMPS_PER_MILLI;
  }

  public @Nullable Item findEvenIfHidden() {
    Item item = shard.find(key, hash);
    if (item != null && view == View.COPIES && !item.isCopy()) {
      shard.remove(item, key, hash); // Left from a time when its key was this store's.
      return null;
    }
    return item == null || view != View.OWN || shard.isOwn(item) ? item : null;
  }

  /** See {@link Store#atomically}. */
  public <T> T atomically(List<Slice> keys, boolean stores, Supplier<T> work) {
    long bits = 0;
    for (int i = 0; i < keys.size(); i++) {
      bits |= 1L << shards.indexOf(hashOf(keys.get(i)));
    }
    if (stores) {
      shards.roaming.lock();
    }
    shards.lockAll(bits);
    Journal journal =
        stores && bits != 0 ? shards.all[Long.numberOfTrailingZeros(bits)].journal : null;
    if (journal != null) {
      journal.beginGroup();
    }
    try {
      return work.get();
    } finally {
      if (journal != null) {
        journal.endGroup();
      }
      shards.unlockAll(bits);
      if (stores) {
        shards.roaming.unlock();
      }
    }
  }

  /**
   * As {@link #peek}, for another key, whose shard this thread holds already. It enters that again
   * only to have its due flushes run, which in the current shard could take the current item.
   */
  @Nullable Item peekAside(Slice other) {
    long otherHash = hashOf(other);
    Shard its = shards.of(otherHash);
    if (!its.equals(shard)) {
      its.run(flushed -> {});
    }
    Item item = its.hidden != null && its.hidden.test(other) ? null : its.find(other, otherHash);
    return item != null && its.isOwn(item) ? item : null;
  }

  void removeAside(Item item, Slice other) {
    long otherHash = hashOf(other);
    shards.of(otherHash).note(item, Journal.REMOVED);
    shards.of(otherHash).remove(item, other, otherHash);
  }

  /** Notes that the current item was changed where it lies. */
  void changed() {
    touch();
    shard.changed(key);
  }

  /** The same, for a change that breaks no watch. */
  public void touch() {
    touched = true;
  }

  /** Notes that the current item has none of the history of its key. */
  void renewed() {
    touched = true;
    isNew = true;
  }

  public Slice key() {
    return key;
  }

  public Shard shard() {
    return shard;
  }

  /** Makes this thread's later stamps larger than one from elsewhere. */
  public void stampAbove(long stamp) {
    lastStamp = Math.max(lastStamp, stamp);
  }

  public Outcome run(Slice key, Operation operation) {
    try {
      for (int attempt = 0; ; attempt++) {
        try {
          return runOnce(key, operation);
        } catch (NoRoom e) {
          if (!makeRoom(e.blockBytes(), attempt, key)) {
            return refuse();
          }
        } catch (NoStickyRoom e) {
          if (attempt > PATIENT_ATTEMPTS || !reclaimer.makeStickyRoom(e.bytes)) {
            return refuse();
          }
        }
      }
    } finally {
      allocator.releaseChain();
    }
  }

  private Outcome runOnce(Slice key, Operation operation) {
    enter(key);
    try {
      return operation.apply(find());
    } catch (NoRoom | NoStickyRoom e) {
      lookup = Lookup.NOTHING_NEW;
      throw e;
    } finally {
      leave();
    }
  }

  /** To be called before anything is changed, since the operation may be run again. */
  public void requireStickyRoom(long bytes) {
    if (!shards.sticky.hasRoom(bytes)) {
      throw new NoStickyRoom(bytes);
    }
  }

  public Outcome delete(Slice key) {
    return run(
        key,
        item -> {
          lookup = Lookup.NOTHING_NEW;
          if (item == null) {
            return Outcome.NOT_FOUND;
          }
          remove(item);
          return Outcome.DELETED;
        });
  }

  public boolean couldFit(long bytes) {
    return reclaimer.couldFit(bytes);
  }

  Outcome refuse() {
    reclaimer.countRefusal();
    return Outcome.OUT_OF_MEMORY;
  }

  boolean evicts() {
    return reclaimer.evicts();
  }

  /** What the blocks that hang from the current item are labelled with. */
  int owner() {
    return (int) hash;
  }

  /** Null if an item can be created under the current key. */
  @Nullable Outcome objectionToKey() {
    if (key.isEmpty() || key.length() > Store.MAX_KEY_BYTES) {
      throw new IllegalArgumentException("a key has 1 to 16000 bytes, not " + key.length());
    }
    return followsArcus() && !Prefixes.isValid(Prefixes.spelledIn(key))
        ? Outcome.INVALID_PREFIX
        : null;
  }

  /** A stamped item for the current key, to be passed to {@link #add} or {@link #replace}. */
  public Item allocate(ItemType type, int flags, long deadline, boolean sticky, int bodyLength) {
    Item item = Item.allocate(allocator, key, type, flags, bodyLength);
    item.setDeadline(deadline);
    if (sticky) {
      item.setPlace(Item.Place.STICKY);
    }
    stamp(item);
    return item;
  }

  public void add(Item item) {
    if (view == View.COPIES) {
      item.setCopy(true);
    }
    shard.add(item, key, hash, allocator);
    renewed();
  }

  void replace(Item old, Item successor) {
    shard.replace(old, successor, key, hash);
    touch();
  }

  /** Notes that an item was given a new value where it lies. */
  void overwritten(Item item, long deadline) {
    stamp(item);
    setDeadline(item, deadline);
    shard.stores++;
    changed();
  }

  /** Gives an item a new cas value, and no marks. */
  void revise(Item item) {
    stamp(item);
    changed();
  }

  public void remove(Item item) {
    touch();
    shard.remove(item, key, hash);
  }

  public void resized(Item item, long change) {
    if (change != 0) {
      shard.resized(item, key, change);
    }
  }

  /** False, with nothing changed, if the item would have to become sticky or stop being so. */
  boolean setExpiry(Item item, Expiry expiry) {
    if (item.isSticky() != expiry.isSticky()) {
      return false;
    }
    setDeadline(item, deadlines.deadlineOf(expiry));
    changed();
    return true;
  }

  public void setDeadline(Item item, long deadline) {
    if (deadline != item.deadline()) {
      shard.setDeadline(item, hash, deadline);
    }
  }

  /** Stamps rise within a shard and within a thread, with no counter that all threads share. */
  private void stamp(Item item) {
    lookup = Lookup.NOTHING_NEW;
    lastStamp = shard.nextStamp(lastStamp);
    item.setStamp(lastStamp);
  }

  private boolean makeRoom(int blockBytes, int attempt, Slice spared) {
    if (allocator.missingChainBytes() == 0) {
      int shift = attempt - PATIENT_ATTEMPTS;
      long extra = shift < 0 ? 0 : (long) blockBytes << shift;
      // A write may need several blocks, and the first may have taken the hole that the next needs.
      int hole = (int) Math.min((long) blockBytes << attempt, Clearing.GOAL_BYTES);
      return shift <= MAX_EXTRA_SHIFT && reclaimer.makeRoom(hole, blockBytes + extra, spared);
    }
    while (!allocator.extendChain()) {
      int missing = allocator.missingChainBytes();
      if (!reclaimer.makeRoom(allocator.nextPieceBytes(), missing, spared)) {
        return false;
      }
    }
    return true;
  }
}
