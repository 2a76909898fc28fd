package dev.virga.cluster;

import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Forwards, for programs that were written against the first release.
 *
 * @deprecated it has moved to {@link dev.virga.cluster.ring.Ring}
 */
@Deprecated
public final class Ring {
  public static final Ring EMPTY = new Ring(List.of(), false);

  private final dev.virga.cluster.ring.Ring target;

  public Ring(Collection<String> members, boolean shardKeys) {
    target = new dev.virga.cluster.ring.Ring(members, shardKeys);
  }

  public List<String> members() {
    return target.members();
  }

  public boolean isEmpty() {
    return target.isEmpty();
  }

  public boolean usesShardKeys() {
    return target.usesShardKeys();
  }

  public int ownerOf(long position) {
    return target.ownerOf(position);
  }

  public String ownerOf(byte[] key) {
    return target.ownerOf(key);
  }

  public Arcs arcsOf(String member) {
    return new Arcs(target.arcsOf(member));
  }

  public String id() {
    return target.id();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Ring that && target.equals(that.target);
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
