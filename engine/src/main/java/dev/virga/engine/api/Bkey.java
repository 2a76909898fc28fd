package dev.virga.engine.api;

import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The key of a b+tree element: an unsigned 64-bit integer, or 1 to 31 bytes ("hex"). */
public final class Bkey implements Comparable<Bkey> {
  public static final int MAX_HEX_BYTES = 31;

  private final long head;
  private final byte @Nullable [] hex;

  private Bkey(long head, byte @Nullable [] hex) {
    this.head = head;
    this.hex = hex;
  }

  public static Bkey of(long unsigned) {
    return new Bkey(unsigned, null);
  }

  /** Takes the array over. */
  public static Bkey ofHex(byte[] bytes) {
    if (bytes.length < 1 || bytes.length > MAX_HEX_BYTES) {
      throw new IllegalArgumentException("a hex bkey has 1 to 31 bytes, not " + bytes.length);
    }
    return new Bkey(headOf(Slice.of(bytes)), bytes);
  }

  /** The first eight bytes, padded with zeros, as a number that orders as the bytes do. */
  public static long headOf(Slice bytes) {
    long head = 0;
    for (int i = 0; i < Long.BYTES; i++) {
      head = head << 8 | (i < bytes.length() ? bytes.at(i) & 0xFF : 0);
    }
    return head;
  }

  public boolean isHex() {
    return hex != null;
  }

  /** The integer, or {@link #headOf} a hex bkey. Bkeys whose heads differ order as those do. */
  public long head() {
    return head;
  }

  /** The bytes of a hex bkey; empty for an integer. */
  public Slice hex() {
    return hex == null ? Slice.EMPTY : Slice.of(hex);
  }

  @Override
  public int compareTo(Bkey other) {
    return head != other.head
        ? Long.compareUnsigned(head, other.head)
        : Arrays.compareUnsigned(hex, other.hex);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Bkey that && head == that.head && Arrays.equals(hex, that.hex);
  }

  @Override
  public int hashCode() {
    return 31 * Long.hashCode(head) + Arrays.hashCode(hex);
  }

  @Override
  public String toString() {
    return hex == null
        ? Long.toUnsignedString(head)
        : "0x" + HexFormat.of().withUpperCase().formatHex(hex);
  }
}
