package dev.virga.protocol.io;

import static java.nio.charset.StandardCharsets.US_ASCII;

import org.jspecify.annotations.Nullable;

/** Looks words up by their bytes, without making a string or a slice of them. */
public final class Spellings<T> {
  private static final int BUCKETS = 128;

  @SuppressWarnings("ArrayRecordComponent") // Entries are never compared.
  private record Entry<T>(byte[] spelling, T meaning, @Nullable Entry<T> next) {}

  @SuppressWarnings({"unchecked", "rawtypes"}) // Java cannot make a generic array.
  private final @Nullable Entry<T>[] buckets = new Entry[BUCKETS];

  public void put(String word, T meaning) {
    byte[] spelling = word.getBytes(US_ASCII);
    int bucket = bucketOf(spelling, 0, spelling.length);
    buckets[bucket] = new Entry<>(spelling, meaning, buckets[bucket]);
  }

  public @Nullable T get(byte[] array, int from, int to) {
    if (from == to) {
      return null;
    }
    for (Entry<T> entry = buckets[bucketOf(array, from, to)]; entry != null; entry = entry.next()) {
      if (matches(entry.spelling(), array, from, to)) {
        return entry.meaning();
      }
    }
    return null;
  }

  /** A plain loop, which beats the vectorised comparison on words this short. */
  public static boolean matches(byte[] spelling, byte[] array, int from, int to) {
    if (spelling.length != to - from) {
      return false;
    }
    for (int i = 0; i < spelling.length; i++) {
      if (spelling[i] != array[from + i]) {
        return false;
      }
    }
    return true;
  }

  private static int bucketOf(byte[] array, int from, int to) {
    return (array[from] * 7 + array[to - 1] + to - from) & (BUCKETS - 1);
  }
}
