package dev.virga.protocol.io;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Reads the start of a message in memcached's binary protocol. Numbers are big-endian. The body is
 * the extras, the key and the value.
 *
 * <pre>
 * 0       1        2            4               5   6        8             12       16    24
 * | magic | opcode | key length | extras length |   | status | body length | opaque | cas |
 * </pre>
 */
public final class BinaryHeader {
  public static final int BYTES = 24;
  public static final byte REQUEST = (byte) 0x80;
  public static final byte REPLY = (byte) 0x81;

  private static final VarHandle CHARS = view(char[].class);
  private static final VarHandle INTS = view(int[].class);
  private static final VarHandle LONGS = view(long[].class);

  private final byte[] bytes;
  private final int start;

  public BinaryHeader(byte[] bytes, int start) {
    this.bytes = bytes;
    this.start = start;
  }

  /** The first eight bytes. */
  public static long startOfReply(int opcode, int keyBytes, int extraBytes, int status) {
    return (long) REPLY << 56
        | (long) opcode << 48
        | (long) keyBytes << 32
        | (long) extraBytes << 24
        | status;
  }

  public byte magic() {
    return bytes[start];
  }

  public int opcode() {
    return bytes[start + 1] & 0xFF;
  }

  public int keyBytes() {
    return (char) CHARS.get(bytes, start + 2);
  }

  public int extraBytes() {
    return bytes[start + 4] & 0xFF;
  }

  public int status() {
    return (char) CHARS.get(bytes, start + 6);
  }

  public long bodyBytes() {
    return Integer.toUnsignedLong((int) INTS.get(bytes, start + 8));
  }

  public int opaque() {
    return (int) INTS.get(bytes, start + 12);
  }

  public long cas() {
    return (long) LONGS.get(bytes, start + 16);
  }

  /** Counted from the message's start. */
  public int keyStart() {
    return BYTES + extraBytes();
  }

  /** At an index in the extras, as is {@link #longExtra}. */
  public int intExtra(int index) {
    return (int) INTS.get(bytes, start + BYTES + index);
  }

  public long longExtra(int index) {
    return (long) LONGS.get(bytes, start + BYTES + index);
  }

  private static VarHandle view(Class<?> type) {
    return MethodHandles.byteArrayViewVarHandle(type, ByteOrder.BIG_ENDIAN);
  }
}
