package dev.virga.cluster.ring;

import java.util.Arrays;
import java.util.Locale;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * A set of positions on the ring. Immutable.
 *
 * <p>Requests wait while a change of the ring is worked out, by code that has hardly run before.
 * Guava's range sets take 11 to 19 ms over that, and a walk along two arrays 1 or 2.
 */
public final class Arcs {
  public static final Arcs NONE = new Arcs(new long[0]);
  public static final Arcs ALL = new Arcs(new long[] {0, Ring.POSITIONS});

  private static final int MAX_DIGITS = 10;

  private interface Rule {
    boolean includes(boolean inThis, boolean inOther);
  }

  /** Start, end, start, end and so on, strictly ascending. */
  private final long[] bounds;

  private Arcs(long[] bounds) {
    this.bounds = bounds;
  }

  /** Collects arcs in ascending order, and joins those that touch. */
  static final class Builder {
    private long[] bounds = new long[64];
    private int count;

    /** From {@code start} up to but without {@code end}. */
    void add(long start, long end) {
      toggleAt(start);
      toggleAt(end);
    }

    Arcs build() {
      return new Arcs(Arrays.copyOf(bounds, count));
    }

    private boolean isInsideAnArc() {
      return count % 2 == 1;
    }

    private long lastBound() {
      return count == 0 ? -1 : bounds[count - 1];
    }

    private void toggleAt(long position) {
      if (position == lastBound()) {
        count--;
        return;
      }
      if (count == bounds.length) {
        bounds = Arrays.copyOf(bounds, 2 * count);
      }
      bounds[count++] = position;
    }
  }

  /** Reads what {@link #format} wrote; null for anything else. */
  public static @Nullable Arcs parse(String text) {
    Builder arcs = new Builder();
    for (int at = 0; at <= text.length(); ) {
      int dash = text.indexOf('-', at);
      int comma = text.indexOf(',', at);
      int past = comma < 0 ? text.length() : comma;
      long start = numberIn(text, at, dash);
      long end = numberIn(text, dash + 1, past);
      at = past + 1;
      if (start <= arcs.lastBound() || end <= start || end > Ring.POSITIONS) {
        return null;
      }
      arcs.add(start, end);
    }
    return arcs.build();
  }

  public String format() {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < bounds.length; i += 2) {
      text.append(i == 0 ? "" : ",").append(bounds[i]).append('-').append(bounds[i + 1]);
    }
    return text.toString();
  }

  public boolean contains(long position) {
    int found = Arrays.binarySearch(bounds, position);
    int boundsUpToHere = found >= 0 ? found + 1 : -found - 1;
    return boundsUpToHere % 2 == 1;
  }

  public boolean isEmpty() {
    return bounds.length == 0;
  }

  public boolean covers(Arcs other) {
    return other.without(this).isEmpty();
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
    if (isEmpty() || other.isEmpty()) {
      return NONE;
    }
    return equals(other) || other.equals(ALL)
        ? this
        : combine(other, (inThis, inOther) -> inThis && inOther);
  }

  public Arcs or(Arcs other) {
    if (isEmpty() || other.isEmpty()) {
      return isEmpty() ? other : this;
    }
    return combine(other, (inThis, inOther) -> inThis || inOther);
  }

  public Arcs without(Arcs other) {
    if (isEmpty() || other.isEmpty()) {
      return this;
    }
    return equals(other) ? NONE : combine(other, (inThis, inOther) -> inThis && !inOther);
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

  /** Passes the bounds of both sets in order. After an odd number of a set's, it is inside that. */
  private Arcs combine(Arcs other, Rule rule) {
    Builder result = new Builder();
    for (int mine = 0, theirs = 0; mine < bounds.length || theirs < other.bounds.length; ) {
      long position = Math.min(boundOrBeyond(mine), other.boundOrBeyond(theirs));
      mine += boundOrBeyond(mine) == position ? 1 : 0;
      theirs += other.boundOrBeyond(theirs) == position ? 1 : 0;
      if (rule.includes(mine % 2 == 1, theirs % 2 == 1) != result.isInsideAnArc()) {
        result.toggleAt(position);
      }
    }
    return result.build();
  }

  private long boundOrBeyond(int index) {
    return index < bounds.length ? bounds[index] : Long.MAX_VALUE;
  }

  /** Of one to ten digits; otherwise -1. */
  private static long numberIn(String text, int from, int to) {
    long number = to > from && to - from <= MAX_DIGITS ? 0 : -1;
    for (int at = from; at < to && number >= 0; at++) {
      char digit = text.charAt(at);
      number = digit >= '0' && digit <= '9' ? 10 * number + digit - '0' : -1;
    }
    return number;
  }
}
