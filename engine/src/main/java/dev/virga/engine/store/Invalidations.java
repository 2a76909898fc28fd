package dev.virga.engine.store;

import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What kills a shard's items wholesale: flushes, at once or at a deadline, and keys given up to
 * another node. Each takes constant time, and leaves the memory to the {@link Sweeper}.
 *
 * <p>Callers hold the shard lock.
 */
final class Invalidations {
  /** Past this many, everything is flushed instead: a miss is allowed, and an old value is not. */
  private static final int MAX_FILTERS = 64;

  private record Filter(long stamp, Predicate<Slice> keep) {}

  private final PrefixTable prefixes;
  private final Timeline timeline;
  private final List<Filter> filters = new ArrayList<>();
  private final Map<Slice, Long> prefixDeadlines = new HashMap<>();
  private long flushAllDeadline = Timeline.NEVER;
  private long nextDeadline = Timeline.NEVER;

  /** Items stamped later than this need no check. 0 once all earlier ones have had theirs. */
  private long suspectUpTo;

  Invalidations(PrefixTable prefixes, Timeline timeline) {
    this.prefixes = prefixes;
    this.timeline = timeline;
  }

  long suspectUpTo() {
    return suspectUpTo;
  }

  boolean kills(Slice key, long stamp) {
    if (prefixes.isFlushed(key, stamp)) {
      return true;
    }
    for (Filter filter : filters) {
      if (stamp <= filter.stamp() && !filter.keep().test(key)) {
        return true;
      }
    }
    return false;
  }

  /** Notes that every item killed by a flush or filter up to this stamp is gone. */
  void purged(long stamp) {
    filters.removeIf(filter -> filter.stamp() <= stamp);
    if (suspectUpTo <= stamp) {
      suspectUpTo = 0;
    }
  }

  /** Makes the sweep look at every item, although none is known to be dead. */
  void suspectAll(long stamp) {
    suspectUpTo = stamp;
  }

  void retainOnly(Predicate<Slice> keep, long stamp) {
    if (filters.size() == MAX_FILTERS) {
      flushAll(stamp);
    }
    filters.add(new Filter(stamp, keep));
    suspectUpTo = stamp;
  }

  /** Replaces the pending flush of a prefix, or for null that of everything. */
  void schedule(@Nullable Slice prefix, long deadline) {
    if (prefix == null) {
      flushAllDeadline = deadline;
    } else {
      prefixDeadlines.put(prefix, deadline);
    }
    nextDeadline = Math.min(nextDeadline, deadline);
  }

  /** The deadline of the next flush that would take this key. */
  long pendingFlushOf(Slice key) {
    return Math.min(
        flushAllDeadline, prefixDeadlines.getOrDefault(Prefixes.of(key), Timeline.NEVER));
  }

  boolean canSchedule(Slice prefix) {
    return prefixDeadlines.size() < Engine.MAX_DELAYED_FLUSHES
        || prefixDeadlines.containsKey(prefix);
  }

  boolean isFlushDue() {
    return timeline.hasPassed(nextDeadline);
  }

  void runDueFlushes(long stamp) {
    long now = timeline.now();
    if (flushAllDeadline <= now) {
      flushAllDeadline = Timeline.NEVER;
      flushAll(stamp);
    }
    nextDeadline = flushAllDeadline;
    for (var pending = prefixDeadlines.entrySet().iterator(); pending.hasNext(); ) {
      Map.Entry<Slice, Long> flush = pending.next();
      if (flush.getValue() > now) {
        nextDeadline = Math.min(nextDeadline, flush.getValue());
      } else {
        if (prefixes.flush(flush.getKey(), stamp)) {
          suspectUpTo = stamp;
        }
        pending.remove();
      }
    }
  }

  void flushAll(long stamp) {
    prefixes.flushAll(stamp);
    filters.clear();
    suspectUpTo = stamp;
  }
}
