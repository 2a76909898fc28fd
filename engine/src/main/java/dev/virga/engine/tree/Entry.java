package dev.virga.engine.tree;

import dev.virga.engine.api.Slice;
import java.nio.ByteBuffer;

/**
 * An element on its way into a tree. Its key and eflag go into a leaf's slot, and the rest into its
 * <em>entry</em>: the name if it is a map's, and then the value, or for a large one the value's
 * length (2 bytes) and its {@link Chain} (4).
 *
 * @param sortKey read only if the tree is keyed by number
 * @param name empty if it is
 */
public record Entry(long sortKey, Slice name, Slice eflag, Slice value) {
  /** Above this a value leaves the leaf, which therefore always has room for two entries. */
  public static final int MAX_INLINE_VALUE_BYTES = 400;

  static final int CHAIN_REF_BYTES = Character.BYTES + Integer.BYTES;

  public static Entry unnamed(long sortKey, Slice value) {
    return new Entry(sortKey, Slice.EMPTY, Slice.EMPTY, value);
  }

  SortKey key() {
    return name.isEmpty() ? SortKey.of(sortKey) : SortKey.of(name);
  }

  boolean isChained() {
    return value.length() > MAX_INLINE_VALUE_BYTES;
  }

  int encodedBytes(Keying keying) {
    return (keying == Keying.NAME ? name.length() : 0)
        + (isChained() ? CHAIN_REF_BYTES : value.length());
  }

  void encode(Keying keying, ByteBuffer page, int start, int chain) {
    int at = start;
    if (keying == Keying.NAME) {
      page.put(at, name.array(), name.offset(), name.length());
      at += name.length();
    }
    if (isChained()) {
      page.putChar(at, (char) value.length()).putInt(at + Character.BYTES, chain);
    } else {
      page.put(at, value.array(), value.offset(), value.length());
    }
  }
}
