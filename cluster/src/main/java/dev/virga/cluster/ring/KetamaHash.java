package dev.virga.cluster.ring;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.security.DigestException;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;

/** Places keys on the ring as ARCUS clients do: by the first four bytes of their MD5. */
public final class KetamaHash {
  static final int POINTS_PER_DIGEST = 4;

  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  private final MessageDigest md5;
  private final byte[] digest = new byte[16];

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
    int end = offset + length;
    int open = shardKeys ? indexOf(key, offset, end, '{') : end;
    int close = indexOf(key, open, end, '}');
    if (close < end && close > open + 1) {
      digest(key, open + 1, close - open - 1);
    } else {
      digest(key, offset, length);
    }
    return point(0);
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
