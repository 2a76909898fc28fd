package dev.virga.cluster.ring;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.security.DigestException;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/** Places keys on the ring as ARCUS clients do: by the first four bytes of their MD5. */
public final class KetamaHash {
  private record Span(int offset, int length) {}

  static final int POINTS_PER_DIGEST = 4;

  /** Fewer keys than this are hashed one by one. */
  private static final int LEAST_LANES = 16;

  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  private final MessageDigest md5;
  private final byte[] digest = new byte[16];
  private @Nullable Md5Lanes lanes;
  private int[] keyOfLane = {};

  /** Not thread-safe: each thread makes its own. */
  public KetamaHash() {
    try {
      md5 = MessageDigest.getInstance("MD5");
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has MD5", e);
    }
  }

  /**
   * An unsigned 32-bit position.
   *
   * @param shardKeys whether only the text between a key's first braces counts, if there is any
   */
  public long of(byte[] key, int offset, int length, boolean shardKeys) {
    Span hashed = hashedPartOf(key, offset, length, shardKeys);
    digest(key, hashed.offset(), hashed.length());
    return point(0);
  }

  /** As {@link #of} for each of many keys in one array, with the positions as unsigned ints. */
  public int[] ofAll(byte[] keys, int[] offsets, int[] lengths, boolean shardKeys) {
    int[] positions = new int[offsets.length];
    int done = 0;
    while (positions.length - done >= LEAST_LANES) {
      int count = Math.min(positions.length - done, Md5Lanes.LANES);
      hashSideBySide(keys, offsets, lengths, shardKeys, positions, done, count);
      done += count;
    }
    for (; done < positions.length; done++) {
      positions[done] = (int) of(keys, offsets[done], lengths[done], shardKeys);
    }
    return positions;
  }

  private void hashSideBySide(
      byte[] keys,
      int[] offsets,
      int[] lengths,
      boolean shardKeys,
      int[] positions,
      int from,
      int count) {
    if (lanes == null) {
      lanes = new Md5Lanes();
      keyOfLane = new int[Md5Lanes.LANES];
    }
    int loaded = 0;
    for (int key = from; key < from + count; key++) {
      Span hashed = hashedPartOf(keys, offsets[key], lengths[key], shardKeys);
      if (hashed.length() <= Md5Lanes.MAX_MESSAGE_BYTES) {
        keyOfLane[loaded] = key;
        lanes.load(loaded++, keys, hashed.offset(), hashed.length());
      } else {
        digest(keys, hashed.offset(), hashed.length());
        positions[key] = (int) point(0);
      }
    }
    lanes.digest(loaded);
    for (int lane = 0; lane < loaded; lane++) {
      positions[keyOfLane[lane]] = lanes.firstWordOf(lane);
    }
  }

  private static Span hashedPartOf(byte[] key, int offset, int length, boolean shardKeys) {
    int end = offset + length;
    int open = shardKeys ? indexOf(key, offset, end, '{') : end;
    int close = indexOf(key, open, end, '}');
    boolean braced = close < end && close > open + 1;
    return new Span(braced ? open + 1 : offset, braced ? close - open - 1 : length);
  }

  void digest(byte[] bytes, int offset, int length) {
    try {
      md5.update(bytes, offset, length);
      md5.digest(digest, 0, digest.length);
    } catch (DigestException e) {
      throw new IllegalStateException("an MD5 has 16 bytes", e);
    }
  }

  /** One of the four numbers in the last digest. */
  long point(int index) {
    return Integer.toUnsignedLong((int) INTS.get(digest, index * Integer.BYTES));
  }

  private static int indexOf(byte[] bytes, int from, int end, char wanted) {
    int at = from;
    while (at < end && bytes[at] != wanted) {
      at++;
    }
    return at;
  }
}
