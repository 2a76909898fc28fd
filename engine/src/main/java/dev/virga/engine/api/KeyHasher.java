package dev.virga.engine.api;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Random;

/**
 * Hashes keys under a secret seed, so that nobody can pick keys that collide. Each step multiplies
 * 16 bytes of the key, both halves masked by the seed, and folds the 128-bit product.
 */
public final class KeyHasher {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private final long leftSeed;
  private final long rightSeed;
  private final long finalSeed;

  public KeyHasher(Random seeds) {
    leftSeed = seeds.nextLong();
    rightSeed = seeds.nextLong();
    finalSeed = seeds.nextLong();
  }

  public long hash(Slice key) {
    byte[] bytes = key.array();
    int at = key.offset();
    int end = at + key.length();
    long state = rightSeed;
    for (; end - at > 2 * Long.BYTES; at += 2 * Long.BYTES) {
      state = fold(longAt(bytes, at) ^ leftSeed, longAt(bytes, at + Long.BYTES) ^ state);
    }
    long left = 0;
    long right = 0;
    if (key.length() >= Long.BYTES) {
      // The two words may overlap each other, or what came before.
      left = longAt(bytes, Math.min(at, end - Long.BYTES));
      right = longAt(bytes, end - Long.BYTES);
    } else {
      for (; at < end; at++) {
        left = left << Byte.SIZE | (bytes[at] & 0xFF);
      }
    }
    state = fold(left ^ leftSeed, right ^ state);
    return fold(state ^ finalSeed, 0x9E3779B97F4A7C15L + 2L * key.length());
  }

  /** Eight bytes in the native order, as the store's memory has them. */
  public static long longAt(byte[] bytes, int at) {
    return (long) LONGS.get(bytes, at);
  }

  private static long fold(long left, long right) {
    return (left * right) ^ Math.multiplyHigh(left, right);
  }
}
