package dev.virga.engine.api;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A run of bytes in an array that somebody else owns: a key, a field or a value.
 *
 * <p>Nothing is copied, so a slice of a network buffer is only good until that buffer is reused.
 * Whoever keeps one longer takes a {@link #copy}. Slices order bytewise, unsigned, a prefix first.
 */
public final class Slice implements Comparable<Slice>, Payload {
  public static final Slice EMPTY = of(new byte[0]);

  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long LOW_BITS = 0x0101_0101_0101_0101L;

  private final byte[] array;
  private final int offset;
  private final int length;

  public Slice(byte[] array, int offset, int length) {
    this.array = array;
    this.offset = offset;
    this.length = length;
  }

  public static Slice of(byte[] bytes) {
    return new Slice(bytes, 0, bytes.length);
  }

  /** One byte for each character, the inverse of {@link #toString}. */
  public static Slice of(String latin1) {
    return of(latin1.getBytes(ISO_8859_1));
  }

  public byte[] array() {
    return array;
  }

  public int offset() {
    return offset;
  }

  @Override
  public int length() {
    return length;
  }

  public boolean isEmpty() {
    return length == 0;
  }

  public byte at(int index) {
    return array[offset + index];
  }

  /** The bytes from index {@code from} up to, but without, {@code to}. */
  public Slice slice(int from, int to) {
    return new Slice(array, offset + from, to - from);
  }

  /** The first index of {@code wanted} at or after {@code from}, or -1. */
  public int indexOf(char wanted, int from) {
    int found = indexOf(array, offset + from, offset + length, wanted);
    return found < 0 ? -1 : found - offset;
  }

  /** The first index of an ASCII character in a part of an array, or -1. Reads 8 bytes a step. */
  public static int indexOf(byte[] array, int from, int to, char wanted) {
    int at = from;
    // A step may read past the part, so that short words need no loop over single bytes.
    for (int end = Math.min(to, array.length - Long.BYTES + 1); at < end; at += Long.BYTES) {
      long zeroWhereEqual = (long) LONGS.get(array, at) ^ (wanted * LOW_BITS);
      long matches = (zeroWhereEqual - LOW_BITS) & ~zeroWhereEqual & (LOW_BITS << 7);
      if (matches != 0) {
        int found = at + Long.numberOfTrailingZeros(matches) / Byte.SIZE;
        return found < to ? found : -1;
      }
    }
    for (; at < to; at++) {
      if (array[at] == wanted) {
        return at;
      }
    }
    return -1;
  }

  public boolean startsWith(Slice start) {
    if (start.length > length) {
      return false;
    }
    for (int i = 0; i < start.length; i++) {
      if (at(i) != start.at(i)) {
        return false;
      }
    }
    return true;
  }

  public byte[] toArray() {
    return Arrays.copyOfRange(array, offset, offset + length);
  }

  public Slice copy() {
    return of(toArray());
  }

  @Override
  public void copyTo(ByteSink sink) {
    sink.put(array, offset, length);
  }

  @Override
  public int compareTo(Slice other) {
    return Arrays.compareUnsigned(
        array, offset, offset + length, other.array, other.offset, other.offset + other.length);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Slice that
        && Arrays.equals(
            array, offset, offset + length, that.array, that.offset, that.offset + that.length);
  }

  @Override
  public int hashCode() {
    int hash = 1;
    for (int i = 0; i < length; i++) {
      hash = 31 * hash + array[offset + i];
    }
    return hash;
  }

  /** One character for each byte, unescaped: not fit for a log or a terminal as it is. */
  @Override
  public String toString() {
    return new String(array, offset, length, ISO_8859_1);
  }
}
