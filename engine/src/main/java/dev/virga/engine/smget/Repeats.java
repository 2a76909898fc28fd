package dev.virga.engine.smget;

import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Slice;
import java.security.SecureRandom;
import java.util.List;

/** Finds a key that is listed twice. Every smget pays for this, so it avoids a set of objects. */
final class Repeats {
  private static final KeyHasher HASHER = new KeyHasher(new SecureRandom());

  private Repeats() {}

  /** Looks only at the keys with these indexes. */
  static boolean among(List<Slice> keys, int[] indexes) {
    int mask = 4 * Integer.highestOneBit(indexes.length | 1) - 1;
    long[] seen = new long[mask + 1];
    for (int i : indexes) {
      long hash = HASHER.hash(keys.get(i));
      int slot = (int) hash & mask;
      // A slot has the top half of a key's hash, and one more than the key's index.
      for (; seen[slot] != 0; slot = (slot + 1) & mask) {
        if ((seen[slot] ^ hash) >>> Integer.SIZE == 0
            && keys.get((int) seen[slot] - 1).equals(keys.get(i))) {
          return true;
        }
      }
      seen[slot] = (hash & (-1L << Integer.SIZE)) | (i + 1);
    }
    return false;
  }
}
