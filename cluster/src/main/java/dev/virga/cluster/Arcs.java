package dev.virga.cluster;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A set of positions on the ring. Immutable. */
public final class Arcs {
  public static final Arcs NONE = new Arcs(ImmutableRangeSet.of());
  public static final Arcs ALL =
      new Arcs(ImmutableRangeSet.of(Range.closedOpen(0L, Ring.POSITIONS)));

  private final ImmutableRangeSet<Long> ranges;

  /** The same as start, end, start, end and so on, since every write looks a position up. */
  private final long[] bounds;

  /** Every range must be closed at its start and open at its end. */
  Arcs(RangeSet<Long> ranges) {
    this.ranges = ImmutableRangeSet.copyOf(ranges);
    this.bounds =
        ranges.asRanges().stream()
            .flatMapToLong(range -> LongStream.of(range.lowerEndpoint(), range.upperEndpoint()))
            .toArray();
  }

  /** Reads what {@link #format} wrote; null for anything else. */
  static @Nullable Arcs parse(String text) {
    RangeSet<Long> ranges = TreeRangeSet.create();
    for (String range : Splitter.on(',').split(text)) {
      if (!range.matches("[0-9]{1,10}-[0-9]{1,10}")) {
        return null;
      }
      long start = Long.parseLong(range.replaceFirst("-.*", ""));
      ranges.add(
          Range.closedOpen(start, Math.max(start, Long.parseLong(range.replaceFirst(".*-", "")))));
    }
    return new Arcs(ranges);
  }

  String format() {
    return ranges.asRanges().stream()
        .map(range -> range.lowerEndpoint() + "-" + range.upperEndpoint())
        .collect(Collectors.joining(","));
  }

  public boolean contains(long position) {
    int found = Arrays.binarySearch(bounds, position);
    int boundsUpToHere = found >= 0 ? found + 1 : -found - 1;
    return boundsUpToHere % 2 == 1;
  }

  public boolean isEmpty() {
    return ranges.isEmpty();
  }

  /** Start, end, start, end and so on. A start is in the set, and an end is not. */
  public LongStream bounds() {
    return LongStream.of(bounds);
  }

  /** The part of the ring that this is, from 0 to 1. */
  public double share() {
    long positions = 0;
    for (int i = 0; i < bounds.length; i += 2) {
      positions += bounds[i + 1] - bounds[i];
    }
    return (double) positions / Ring.POSITIONS;
  }

  public Arcs and(Arcs other) {
    return new Arcs(ranges.intersection(other.ranges));
  }

  public Arcs or(Arcs other) {
    return new Arcs(ranges.union(other.ranges));
  }

  public Arcs without(Arcs other) {
    return new Arcs(ranges.difference(other.ranges));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Arcs that && Arrays.equals(bounds, that.bounds);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bounds);
  }

  @Override
  public String toString() {
    return String.format(Locale.ROOT, "%.1f%% of the ring", 100 * share());
  }
}
