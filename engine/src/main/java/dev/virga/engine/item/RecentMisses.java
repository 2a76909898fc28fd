package dev.virga.engine.item;

/**
 * Fingerprints of the keys that a shard was last asked for in vain. They tell an item that is
 * stored after a miss from one that is stored unasked. Callers hold the shard lock.
 */
final class RecentMisses {
  private final byte[] fingerprints = new byte[1024];

  void note(long hash) {
    fingerprints[slotOf(hash)] = HashIndex.fingerprint(hash);
  }

  /** Whether this key was missed lately; wrong once in 255 times. */
  boolean take(long hash) {
    if (fingerprints[slotOf(hash)] != HashIndex.fingerprint(hash)) {
      return false;
    }
    fingerprints[slotOf(hash)] = 0;
    return true;
  }

  private int slotOf(long hash) {
    return (int) hash & (fingerprints.length - 1);
  }
}
