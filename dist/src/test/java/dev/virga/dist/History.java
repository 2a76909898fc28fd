package dev.virga.dist;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * What clients did to some keys, and when. Every written value is unique, so a read names its
 * write.
 *
 * <p>A read is <em>stale</em> if another write began after that one was over, and was itself over
 * before the read began. A write is over once it is acknowledged or has been read. One that got an
 * error may still take effect at any later time, so until it is read it makes nothing stale.
 */
final class History {
  static final long NEVER = Long.MAX_VALUE;

  /** A set, or a delete, which writes a value that nobody can read. */
  record Write(String key, long value, long start, long acknowledged) {}

  /** A hit. Misses are always allowed. */
  record Read(String key, long value, long start, long end) {}

  private final Queue<Write> writes = new ConcurrentLinkedQueue<>();
  private final Queue<Read> reads = new ConcurrentLinkedQueue<>();

  void add(Write write) {
    writes.add(write);
  }

  void add(Read read) {
    reads.add(read);
  }

  int hits() {
    return reads.size();
  }

  List<String> violations() {
    Map<String, List<Write>> writesByKey =
        writes.stream().collect(Collectors.groupingBy(Write::key));
    List<String> violations = new ArrayList<>();
    reads.stream()
        .collect(Collectors.groupingBy(Read::key))
        .forEach(
            (key, ofKey) -> check(writesByKey.getOrDefault(key, List.of()), ofKey, violations));
    return violations;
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
