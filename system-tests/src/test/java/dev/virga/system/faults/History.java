package dev.virga.system.faults;

import com.google.common.collect.Streams;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What clients did to some keys, and when. Every written value is unique, so a read names its
 * write.
 *
 * <p>A read is <em>stale</em> if another write began after that one was over, and was itself over
 * before the read began. A write is over once it is acknowledged or has been read. One that got an
 * error may still take effect at any later time, so until it is read it makes nothing stale.
 *
 * <p>A miss is <em>needless</em> if a write was acknowledged before it, and no removal can have
 * come between the two. Only failures may cause those.
 */
final class History {
  static final long NEVER = Long.MAX_VALUE;

  record Write(String key, long value, long start, long acknowledged) {}

  /** A hit. */
  record Read(String key, long value, long start, long end) {}

  record Miss(String key, long start, long end) {}

  /** A delete or a flush, which took effect between these times if it is certain. */
  record Removal(String key, long start, long end, boolean isCertain) {}

  private final Queue<Miss> misses = new ConcurrentLinkedQueue<>();
  private final Queue<Removal> removals = new ConcurrentLinkedQueue<>();
  private final Queue<Write> writes = new ConcurrentLinkedQueue<>();
  private final Queue<Read> reads = new ConcurrentLinkedQueue<>();

  void add(Write write) {
    writes.add(write);
  }

  void add(Read read) {
    reads.add(read);
  }

  void add(Miss miss) {
    misses.add(miss);
  }

  void add(Removal removal) {
    removals.add(removal);
  }

  /** Among those that were over by this time. All that began before it must have been added. */
  List<Miss> needlessMisses(long until) {
    Map<String, List<Write>> writesByKey =
        writes.stream().collect(Collectors.groupingBy(Write::key));
    Map<String, List<Removal>> removalsByKey =
        removals.stream().collect(Collectors.groupingBy(Removal::key));
    return misses.stream()
        .filter(miss -> miss.end() < until)
        .filter(
            miss ->
                isNeedless(
                    miss,
                    writesByKey.getOrDefault(miss.key(), List.of()),
                    removalsByKey.getOrDefault(miss.key(), List.of())))
        .toList();
  }

  int hits() {
    return reads.size();
  }

  List<String> violations() {
    Map<String, List<Write>> writesByKey =
        Stream.concat(writes.stream(), removalsAsWrites())
            .collect(Collectors.groupingBy(Write::key));
    List<String> violations = new ArrayList<>();
    reads.stream()
        .collect(Collectors.groupingBy(Read::key))
        .forEach(
            (key, ofKey) -> check(writesByKey.getOrDefault(key, List.of()), ofKey, violations));
    return violations;
  }

  /** Each writes a value that nobody can read. */
  private Stream<Write> removalsAsWrites() {
    return Streams.mapWithIndex(
        removals.stream().filter(Removal::isCertain),
        (removal, index) -> new Write(removal.key(), -1 - index, removal.start(), removal.end()));
  }

  private static boolean isNeedless(Miss miss, List<Write> writes, List<Removal> removals) {
    long lastRemoval =
        removals.stream()
            .filter(removal -> removal.start() < miss.end())
            .mapToLong(Removal::end)
            .max()
            .orElse(Long.MIN_VALUE);
    return writes.stream()
        .anyMatch(write -> write.start() > lastRemoval && write.acknowledged() < miss.start());
  }

  private static void check(List<Write> writes, List<Read> reads, List<String> violations) {
    Map<Long, Write> byValue =
        writes.stream().collect(Collectors.toMap(Write::value, Function.identity()));
    Map<Long, Long> overAt =
        writes.stream().collect(Collectors.toMap(Write::value, Write::acknowledged));
    reads.forEach(
        read ->
            overAt.computeIfPresent(read.value(), (unused, time) -> Math.min(time, read.end())));
    // For each time, the write that began last among those that were over by then.
    TreeMap<Long, Write> latestOver = new TreeMap<>();
    writes.stream()
        .sorted(Comparator.comparing(write -> overAt.get(write.value())))
        .forEach(
            write -> {
              if (latestOver.isEmpty()
                  || write.start() > latestOver.lastEntry().getValue().start()) {
                latestOver.put(overAt.get(write.value()), write);
              }
            });
    for (Read read : reads) {
      Write source = byValue.get(read.value());
      Map.Entry<Long, Write> newer = latestOver.lowerEntry(read.start());
      if (source == null || source.start() > read.end()) {
        violations.add("invented: " + read);
      } else if (newer != null && overAt.get(source.value()) < newer.getValue().start()) {
        violations.add("stale: " + read + " of " + source + " after " + newer.getValue());
      }
    }
  }
}
