package dev.virga.cluster.znode;

import java.util.Collection;
import java.util.Set;

/**
 * What a reader follows beside the ring, the settings, the lock and the summary.
 *
 * @param everything whether it follows all records and offers
 * @param paths otherwise, those that it does follow; they need not exist
 */
public record Scope(boolean everything, Set<String> paths) {
  public static final Scope EVERYTHING = new Scope(true, Set.of());

  public static Scope of(Collection<String> paths) {
    return new Scope(false, Set.copyOf(paths));
  }
}
