package dev.virga.engine.item;

import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What kills a shard's items wholesale: flushes, at once or at a deadline, and keys given up to
 * another node. Each takes constant time, and leaves the memory to the {@link Sweeper}.
 *
 * <p>Callers hold the shard lock.
 */
public final class Invalidations {
  public static final int MAX_DELAYED_FLUSHES = 1024;

  /** A read may have to try them all, so past this many, a purge must end before the next. */
  private static final int MAX_FILTERS = 64;

  /** The same for flushes of copies, of which a read tries only those of its prefix. */
  private static final int MAX_COPY_FLUSHES = 1024;

  private static final int PREFIX_SLOTS = 256;

  private record Filter(long stamp, boolean ofCopies, Predicate<Slice> keep) {}

  private final PrefixTable prefixes;
  private final KeyHasher hasher;
  private final Deadlines deadlines;
  private final Consumer<Item> remove;
  private final List<Filter> filters = new ArrayList<>();
  private final Map<Slice, Long> prefixDeadlines = new HashMap<>();

  /** By prefix, and then by the keys that each takes: the stamps of the flushes of copies. */
  private final Map<Slice, Map<Predicate<Slice>, Long>> copyFlushes = new HashMap<>();

  private int copyFlushCount;
  private long flushAllDeadline = Deadlines.NEVER;
  private long nextDeadline = Deadlines.NEVER;

  /** Items stamped later than this need no check. 0 once all earlier ones have had theirs. */
  private long suspectUpTo;

  /** The same, for what may kill an item of any prefix. */
  private long allSuspectUpTo;

  /** The last flush of the prefixes that hash to each slot, which spares the others any care. */
  private final long[] prefixFlushStamps = new long[PREFIX_SLOTS];

  Invalidations(
      PrefixTable prefixes, KeyHasher hasher, Deadlines deadlines, Consumer<Item> remove) {
    this.hasher = hasher;
    this.remove = remove;
    this.prefixes = prefixes;
    this.deadlines = deadlines;
  }

  long suspectUpTo() {
    return suspectUpTo;
  }

  /** Whether a purge is wanted for more than the flush of some prefixes. */
  boolean suspectsAll() {
    return allSuspectUpTo != 0;
  }

  /** Flushed copies are in no count of flushed bytes. */
  boolean suspectsCopies() {
    return copyFlushCount > 0;
  }

  /** Also for a reader without the lock. */
  boolean mayKill(Slice key, long stamp) {
    return stamp <= suspectUpTo
        && (stamp <= allSuspectUpTo || stamp <= prefixFlushStamps[slotOf(Prefixes.of(key))]);
  }

  /** Copies are flushed when their owner says, and not with the own items of their prefix. */
  boolean kills(Slice key, long stamp, boolean isCopy) {
    if (!mayKill(key, stamp)) {
      return false;
    }
    if (isCopy ? isFlushedCopy(key, stamp) : prefixes.isFlushed(key, stamp)) {
      return true;
    }
    for (Filter filter : filters) {
      if (stamp <= filter.stamp() && filter.ofCopies() == isCopy && !filter.keep().test(key)) {
        return true;
      }
    }
    return false;
  }

  /** Notes that every item killed by a flush or filter up to this stamp is gone. */
  void purged(long stamp) {
    filters.removeIf(filter -> filter.stamp() <= stamp);
    copyFlushes
        .values()
        .forEach(ofPrefix -> ofPrefix.values().removeIf(flushed -> flushed <= stamp));
    copyFlushes.values().removeIf(Map::isEmpty);
    copyFlushCount = copyFlushes.values().stream().mapToInt(Map::size).sum();
    if (suspectUpTo <= stamp) {
      suspectUpTo = 0;
    }
    if (allSuspectUpTo <= stamp) {
      allSuspectUpTo = 0;
    }
  }

  /** Makes the sweep look at every item, although none is known to be dead. */
  public void suspectAll(long stamp) {
    allSuspectUpTo = stamp;
    suspectUpTo = stamp;
  }

  public boolean hasRoomForFilter() {
    return filters.size() < MAX_FILTERS && copyFlushCount < MAX_COPY_FLUSHES;
  }

  public void retainOnly(Predicate<Slice> keep, boolean ofCopies, long stamp) {
    filters.add(new Filter(stamp, ofCopies, keep));
    suspectAll(stamp);
  }

  /** Takes the copies of a prefix that pass a test. An equal test replaces an earlier one. */
  void flushCopies(Slice prefix, Predicate<Slice> taken, long stamp) {
    Long earlier =
        copyFlushes.computeIfAbsent(prefix, unused -> new HashMap<>(4)).put(taken, stamp);
    copyFlushCount += earlier == null ? 1 : 0;
    prefixFlushStamps[slotOf(prefix)] = stamp;
    suspectUpTo = stamp;
    if (copyFlushCount >= MAX_COPY_FLUSHES / 2) {
      suspectAll(stamp); // So that the purge is over before there is no room.
    }
  }

  /** Replaces the pending flush of a prefix, or for null that of everything. */
  public void schedule(@Nullable Slice prefix, long deadline) {
    if (prefix == null) {
      flushAllDeadline = deadline;
    } else {
      prefixDeadlines.put(prefix, deadline);
    }
    nextDeadline = Math.min(nextDeadline, deadline);
  }

  /** The deadline of the next flush that would take this key. */
  public long pendingFlushOf(Slice key) {
    return Math.min(
        flushAllDeadline, prefixDeadlines.getOrDefault(Prefixes.of(key), Deadlines.NEVER));
  }

  public boolean canSchedule(Slice prefix) {
    return prefixDeadlines.size() < MAX_DELAYED_FLUSHES || prefixDeadlines.containsKey(prefix);
  }

  long nextDeadline() {
    return nextDeadline;
  }

  public boolean isFlushDue() {
    return deadlines.hasPassed(nextDeadline);
  }

  void runDueFlushes(long stamp) {
    long now = deadlines.now();
    if (flushAllDeadline <= now) {
      flushAllDeadline = Deadlines.NEVER;
      flushAll(stamp);
    }
    nextDeadline = flushAllDeadline;
    for (var pending = prefixDeadlines.entrySet().iterator(); pending.hasNext(); ) {
      Map.Entry<Slice, Long> flush = pending.next();
      if (flush.getValue() > now) {
        nextDeadline = Math.min(nextDeadline, flush.getValue());
      } else {
        if (prefixes.flush(flush.getKey(), stamp, remove)) {
          prefixFlushStamps[slotOf(flush.getKey())] = stamp;
          suspectUpTo = stamp;
        }
        pending.remove();
      }
    }
  }

  public void flushAll(long stamp) {
    prefixes.flushAll(stamp);
    filters.removeIf(filter -> !filter.ofCopies());
    suspectAll(stamp);
  }

  private boolean isFlushedCopy(Slice key, long stamp) {
    for (var flush : copyFlushes.getOrDefault(Prefixes.of(key), Map.of()).entrySet()) {
      if (stamp <= flush.getValue() && flush.getKey().test(key)) {
        return true;
      }
    }
    return false;
  }

  private int slotOf(Slice prefix) {
    return (int) hasher.hash(prefix) & (PREFIX_SLOTS - 1);
  }
}
