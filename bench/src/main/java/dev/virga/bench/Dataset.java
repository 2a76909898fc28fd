package dev.virga.bench;

import dev.virga.engine.api.Slice;
import java.util.Set;

/**
 * The items of a run. Every value follows from its key and bkey, so any reply can be checked.
 *
 * @param elements in each tree
 * @param lifetimeSeconds after which the items go by themselves
 */
record Dataset(String prefix, int keys, int elements, int valueBytes, long lifetimeSeconds) {
  private static final Set<String> UPSERTED =
      Set.of("STORED", "CREATED_STORED", "REPLACED", "OUT_OF_RANGE");

  String key(String kind, int number) {
    return prefix + ":" + kind + number;
  }

  Slice value(String key, long bkey) {
    byte[] value = new byte[valueBytes];
    long state = 31L * key.hashCode() + bkey;
    for (int i = 0; i < value.length; i++) {
      state = state * 0x9E3779B97F4A7C15L + 1;
      value[i] = (byte) ('a' + (state >>> 60));
    }
    return Slice.of(value);
  }

  /** A full tree drops its smallest bkey. */
  Probe upsert(String key, long bkey) {
    return Probe.write(
        "bop upsert "
            + key
            + " "
            + bkey
            + " "
            + valueBytes
            + " create 0 "
            + lifetimeSeconds
            + " "
            + elements,
        value(key, bkey),
        UPSERTED);
  }
}
