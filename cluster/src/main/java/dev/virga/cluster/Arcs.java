package dev.virga.cluster;

import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Forwards, for programs that were written against the first release.
 *
 * @deprecated it has moved to {@link dev.virga.cluster.ring.Arcs}
 */
@Deprecated
public final class Arcs {
  public static final Arcs NONE = new Arcs(dev.virga.cluster.ring.Arcs.NONE);
  public static final Arcs ALL = new Arcs(dev.virga.cluster.ring.Arcs.ALL);

  private final dev.virga.cluster.ring.Arcs target;

  Arcs(dev.virga.cluster.ring.Arcs target) {
    this.target = target;
  }

  public boolean contains(long position) {
    return target.contains(position);
  }

  public boolean isEmpty() {
    return target.isEmpty();
  }

  public LongStream bounds() {
    return target.bounds();
  }

  public double share() {
    return target.share();
  }

  public Arcs and(Arcs other) {
    return new Arcs(target.and(other.target));
  }

  public Arcs or(Arcs other) {
    return new Arcs(target.or(other.target));
  }

  public Arcs without(Arcs other) {
    return new Arcs(target.without(other.target));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Arcs that && target.equals(that.target);
  }

  @Override
  public int hashCode() {
    return target.hashCode();
  }

  @Override
  public String toString() {
    return target.toString();
  }
}
