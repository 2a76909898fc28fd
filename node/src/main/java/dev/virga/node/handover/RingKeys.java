package dev.virga.node.handover;

import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.KetamaHash;
import dev.virga.engine.api.Slice;
import java.util.function.Predicate;

/** Turns arcs of the ring into tests of keys, for any thread. */
public final class RingKeys {
  private static final ThreadLocal<KetamaHash> HASH = ThreadLocal.withInitial(KetamaHash::new);

  private RingKeys() {}

  public static long positionOf(Slice key, boolean shardKeys) {
    return HASH.get().of(key.array(), key.offset(), key.length(), shardKeys);
  }

  public static Predicate<Slice> within(Arcs arcs, boolean shardKeys) {
    return new Within(arcs, shardKeys);
  }

  private record Within(Arcs arcs, boolean shardKeys) implements Predicate<Slice> {
    @Override
    public boolean test(Slice key) {
      return arcs.contains(positionOf(key, shardKeys));
    }
  }
}
