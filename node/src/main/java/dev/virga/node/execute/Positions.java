package dev.virga.node.execute;

import dev.virga.cluster.membership.Ownership;
import dev.virga.cluster.ring.KetamaHash;
import dev.virga.engine.api.Slice;

/** Finds keys on the ring, for one event loop. */
final class Positions {
  private final KetamaHash hash = new KetamaHash();

  long of(Slice key, Ownership ownership) {
    return hash.of(key.array(), key.offset(), key.length(), ownership.ring().usesShardKeys());
  }
}
