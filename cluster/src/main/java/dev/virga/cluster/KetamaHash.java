package dev.virga.cluster;

/**
 * Forwards, for programs that were written against the first release.
 *
 * @deprecated it has moved to {@link dev.virga.cluster.ring.KetamaHash}
 */
@Deprecated
public final class KetamaHash {
  private final dev.virga.cluster.ring.KetamaHash target;

  public KetamaHash() {
    target = new dev.virga.cluster.ring.KetamaHash();
  }

  public long of(byte[] key, int offset, int length, boolean shardKeys) {
    return target.of(key, offset, length, shardKeys);
  }
}
