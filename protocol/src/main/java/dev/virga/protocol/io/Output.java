package dev.virga.protocol.io;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Loan;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Where messages are composed. With a drain it is a fixed window that is emptied whenever it fills
 * up, and large values pass it by, straight into the drain. Without one it grows.
 */
public final class Output implements ByteSink {
  private static final int MAX_DECIMAL_BYTES = 20;
  private static final short[] HEX_PAIRS = hexPairs();
  private static final long[] POWERS_OF_TEN =
      LongStream.iterate(1, power -> 10 * power).limit(19).toArray();
  private static final long[] SHORT_HEADS =
      IntStream.range(0, 100)
          .mapToLong(size -> Long.reverseBytes(Bkey.headOf(Slice.of("\0" + size + "\r\n"))))
          .toArray();
  private static final long EIGHT_DIGITS = 100_000_000;
  private static final long ASCII_ZEROS = 0x3030_3030_3030_3030L;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private static final VarHandle SHORTS =
      MethodHandles.byteArrayViewVarHandle(short[].class, ByteOrder.BIG_ENDIAN);

  private byte[] buffer;
  private int length;
  private @Nullable ByteSink drain;

  /** The capacity must be at least 64. */
  public Output(int capacity) {
    buffer = new byte[capacity];
  }

  public Output() {
    this(64);
  }

  public void drainTo(@Nullable ByteSink drain) {
    this.drain = drain;
  }

  /** Passes what is in the window to the drain. */
  public void flush() {
    if (length > 0) {
      int bytes = length;
      length = 0;
      requireNonNull(drain).put(buffer, 0, bytes);
    }
  }

  public int length() {
    return length;
  }

  /** What is in the window; good until the next write. */
  public Slice written() {
    return new Slice(buffer, 0, length);
  }

  public Output clear() {
    length = 0;
    return this;
  }

  public Output put(char ascii) {
    makeRoom(1);
    buffer[length++] = (byte) ascii;
    return this;
  }

  /** One byte for each character. For paths that are not hot. */
  public Output put(String latin1) {
    return put(Slice.of(latin1));
  }

  public Output put(Slice bytes) {
    put(bytes.array(), bytes.offset(), bytes.length());
    return this;
  }

  public Output put(Payload bytes) {
    bytes.copyTo(this);
    return this;
  }

  @Override
  public void put(byte[] source, int offset, int bytes) {
    if (bytes > buffer.length - length && bypasses(bytes)) {
      requireNonNull(drain).put(source, offset, bytes);
    } else {
      System.arraycopy(source, offset, buffer, length, bytes);
      length += bytes;
    }
  }

  @Override
  public void put(ByteBuffer source, int offset, int bytes) {
    if (bytes > buffer.length - length && bypasses(bytes)) {
      requireNonNull(drain).put(source, offset, bytes);
    } else {
      source.get(offset, buffer, length, bytes);
      length += bytes;
    }
  }

  @Override
  public boolean borrows(int bytes) {
    return drain != null && drain.borrows(bytes);
  }

  @Override
  public void put(Loan loan) {
    if (drain == null) {
      ByteSink.super.put(loan);
    } else {
      flush();
      drain.put(loan);
    }
  }

  public Output bigEndian(long number) {
    makeRoom(Long.BYTES);
    LONGS.set(buffer, length, Long.reverseBytes(number));
    length += Long.BYTES;
    return this;
  }

  public Output bigEndian(int number) {
    bigEndian((long) number << Integer.SIZE);
    length -= Integer.BYTES;
    return this;
  }

  public Output space() {
    return put(' ');
  }

  public Output endLine() {
    makeRoom(2);
    buffer[length] = '\r';
    buffer[length + 1] = '\n';
    length += 2;
    return this;
  }

  public Output line(String latin1) {
    return put(latin1).endLine();
  }

  public Output signed(long number) {
    return number < 0 ? put('-').unsigned(-number) : unsigned(number);
  }

  public Output unsigned(long number) {
    makeRoom(MAX_DECIMAL_BYTES + Long.BYTES);
    if (number == 0) {
      buffer[length++] = '0'; // As most flags are.
    } else if (number > 0 && number < EIGHT_DIGITS) {
      putLeadingDigits((int) number);
    } else {
      putLongDigits(number);
    }
    return this;
  }

  /** How many digits {@link #unsigned} writes. */
  public static int lengthOf(long unsigned) {
    if (unsigned < 0) {
      return 1 + lengthOf(Long.divideUnsigned(unsigned, 10));
    }
    int atLeast = ((Long.SIZE - Long.numberOfLeadingZeros(unsigned)) * 1233) >>> 12; // By log10(2).
    return unsigned < POWERS_OF_TEN[atLeast] ? Math.max(1, atLeast) : atLeast + 1;
  }

  /** The line that begins a RESP value. Several go with each element, and most sizes are small. */
  public Output respHead(char type, int size) {
    if (size >= 100) {
      return put(type).unsigned(size).endLine();
    }
    makeRoom(Long.BYTES);
    LONGS.set(buffer, length, SHORT_HEADS[size] | type);
    length += size < 10 ? 4 : 5;
    return this;
  }

  /** As {@code 0x} and upper-case digits. For a bkey or an eflag, so of 31 bytes at most. */
  public Output hex(Slice bytes) {
    makeRoom(2 + 2 * bytes.length());
    byte[] into = buffer;
    int at = length;
    into[at] = '0';
    into[at + 1] = 'x';
    for (int i = 0; i < bytes.length(); i++) {
      SHORTS.set(into, at + 2 + 2 * i, HEX_PAIRS[bytes.at(i) & 0xFF]);
    }
    length = at + 2 + 2 * bytes.length();
    return this;
  }

  private static short[] hexPairs() {
    HexFormat digits = HexFormat.of().withUpperCase();
    short[] pairs = new short[256];
    for (int value = 0; value < pairs.length; value++) {
      pairs[value] =
          (short) (digits.toHighHexDigit(value) << Byte.SIZE | digits.toLowHexDigit(value));
    }
    return pairs;
  }

  private void putLongDigits(long number) {
    long high = (number >>> 1) / (EIGHT_DIGITS / 2);
    if (high < EIGHT_DIGITS) {
      putLeadingDigits((int) high);
    } else {
      putLongDigits(high);
    }
    LONGS.set(buffer, length, digitsOf((int) (number - high * EIGHT_DIGITS)) | ASCII_ZEROS);
    length += Long.BYTES;
  }

  private void putLeadingDigits(int number) {
    long digits = digitsOf(number);
    int leadingZeros = Long.numberOfTrailingZeros(digits | (1L << 56)) / Byte.SIZE;
    LONGS.set(buffer, length, (digits | ASCII_ZEROS) >>> (leadingZeros * Byte.SIZE));
    length += Long.BYTES - leadingZeros;
  }

  /**
   * The eight decimal digits of a number, one in each byte and the first in the lowest. It is split
   * into fours, twos and ones, with all the parts of a step divided by one multiplication.
   */
  private static long digitsOf(int number) {
    long fours = number / 10_000 | ((long) (number % 10_000) << 32);
    long hundreds = ((fours * 10_486) >>> 20) & 0x7F_0000_007FL;
    long twos = hundreds | ((fours - hundreds * 100) << 16);
    long tens = ((twos * 103) >>> 10) & 0x000F_000F_000F_000FL;
    return tens | ((twos - tens * 10) << 8);
  }

  /** Makes room for bytes that did not fit, unless they had better go straight to the drain. */
  private boolean bypasses(int bytes) {
    if (drain != null && bytes > buffer.length / 2) {
      flush();
      return true;
    }
    makeRoom(bytes);
    return false;
  }

  private void makeRoom(int bytes) {
    if (bytes <= buffer.length - length) {
      return;
    }
    if (drain != null) {
      flush();
    } else {
      buffer = Arrays.copyOf(buffer, Math.max(2 * buffer.length, length + bytes));
    }
  }
}
