package dev.virga.engine.smget;

import dev.virga.engine.api.Slice;
import java.util.Arrays;
import java.util.List;

/**
 * Finds the keys that are listed again. Every smget pays for this, so it avoids a set of objects.
 */
final class Repeats {
  /** A slot has the top half of a key's hash, and one more than the key's index. */
  private long[] seen = new long[0];

  private int mask;

  void begin(int keys) {
    mask = 4 * Integer.highestOneBit(keys | 1) - 1;
    if (seen.length <= mask) {
      seen = new long[mask + 1];
    } else {
      Arrays.fill(seen, 0, mask + 1, 0);
    }
  }

  /** Notes a key, and tells whether it has been noted before. */
  boolean add(List<Slice> keys, int index, long hash) {
    int slot = (int) hash & mask;
    for (; seen[slot] != 0; slot = (slot + 1) & mask) {
      if ((seen[slot] ^ hash) >>> Integer.SIZE == 0
          && keys.get((int) seen[slot] - 1).equals(keys.get(index))) {
        return true;
      }
    }
    seen[slot] = (hash & (-1L << Integer.SIZE)) | (index + 1);
    return false;
  }
}
