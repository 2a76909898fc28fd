package dev.virga.engine.tree;

import dev.virga.engine.api.Maps;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;

/**
 * How a map stores its fields. One of 1 to 250 bytes is its entry's name. Any other has a
 * <em>stand-in</em> for a name, which is its SHA-256 padded to 251 bytes, and lies in the value:
 *
 * <pre>
 * | field's length (2) | field | value |
 * </pre>
 */
public final class MapFields {
  static final int STAND_IN_BYTES = Maps.MAX_FIELD_BYTES + 1;

  private MapFields() {}

  public static Slice nameOf(Slice field) {
    return isName(field) ? field : standInFor(field);
  }

  public static Entry entryOf(Slice field, Slice value) {
    if (isName(field)) {
      return new Entry(0, field, Slice.EMPTY, value);
    }
    byte[] both = new byte[Character.BYTES + field.length() + value.length()];
    ByteBuffer.wrap(both).putChar((char) field.length());
    field.copyInto(both, Character.BYTES);
    value.copyInto(both, Character.BYTES + field.length());
    return new Entry(0, standInFor(field), Slice.EMPTY, Slice.of(both));
  }

  /** See {@link ElementSink#takesOnlyWords}. It gives the same for a field and for its name. */
  public static boolean isWord(Slice field) {
    return isName(field) && field.indexOf(' ', 0) < 0 && field.indexOf('\n', 0) < 0;
  }

  /** Of the stored value of an entry that has a stand-in, as is {@link #valueIn}. */
  static Slice fieldIn(Payload stored) {
    return stored.toSlice(Character.BYTES, valueStart(stored));
  }

  static Slice valueIn(Payload stored) {
    return stored.toSlice(valueStart(stored), stored.length());
  }

  private static int valueStart(Payload stored) {
    return Character.BYTES + ByteBuffer.wrap(stored.toSlice(0, Character.BYTES).array()).getChar();
  }

  private static boolean isName(Slice field) {
    return !field.isEmpty() && field.length() <= Maps.MAX_FIELD_BYTES;
  }

  private static Slice standInFor(Slice field) {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      digest.update(field.array(), field.offset(), field.length());
      return Slice.of(Arrays.copyOf(digest.digest(), STAND_IN_BYTES));
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JVM has SHA-256", e);
    }
  }
}
