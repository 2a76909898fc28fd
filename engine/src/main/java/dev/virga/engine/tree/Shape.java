package dev.virga.engine.tree;

/**
 * How wide the columns of a node are: no wider than its content has needed.
 *
 * @param keyBytes for a number, its bytes without leading zeros; for bytes, the longest and one
 *     more for the length. A leaf of names has only their lengths there.
 * @param eflagBytes the longest eflag and one more for the length; 0 if there are none
 * @param entryBytes the size that all of a leaf's entries have; or {@link #VARYING}
 */
record Shape(boolean leaf, Keying keying, int keyBytes, int eflagBytes, int entryBytes) {
  static final int VARYING = 0x3FF;

  private static final int WIDTH_MASK = 0x3F;
  private static final int EFLAG_SHIFT = 6;
  private static final int ENTRY_SHIFT = 12;
  private static final int BY_BYTES = 1 << 22;
  private static final int BY_NAME = 1 << 23;
  private static final int LEAF = 1 << 24;

  /** The least that a leaf needs for this entry. */
  static Shape ofLeaf(Keying keying, Entry entry) {
    return new Shape(
        true,
        keying,
        keying == Keying.NAME ? 1 : keyBytesOf(keying, entry),
        entry.eflag().isEmpty() ? 0 : 1 + entry.eflag().length(),
        entry.isChained() ? VARYING : entry.encodedBytes(keying));
  }

  static Shape ofBranch(Keying keying, int keyBytes) {
    return new Shape(false, keying, keying == Keying.NAME ? SortKey.MAX_BYTES + 1 : keyBytes, 0, 0);
  }

  /** What a branch needs for this entry's key. */
  static int keyBytesOf(Keying keying, Entry entry) {
    return keying == Keying.NUMBER
        ? bytesOf(entry.sortKey())
        : 1 + Math.min(entry.name().length(), SortKey.MAX_BYTES);
  }

  static int bytesOf(long number) {
    return Long.BYTES - Long.numberOfLeadingZeros(number) / Byte.SIZE;
  }

  /** Takes any number, since a reader without the lock may meet garbage. So do those below. */
  static Shape decode(int code) {
    return new Shape(
        isLeaf(code), keying(code), keyBytes(code), eflagBytes(code), entryBytes(code));
  }

  static boolean isLeaf(int code) {
    return (code & LEAF) != 0;
  }

  static Keying keying(int code) {
    if ((code & BY_NAME) != 0) {
      return Keying.NAME;
    }
    return (code & BY_BYTES) != 0 ? Keying.BYTES : Keying.NUMBER;
  }

  static int keyBytes(int code) {
    return code & WIDTH_MASK;
  }

  static int eflagBytes(int code) {
    return (code >> EFLAG_SHIFT) & WIDTH_MASK;
  }

  static int entryBytes(int code) {
    return (code >> ENTRY_SHIFT) & VARYING;
  }

  static int slotBytes(int code) {
    int ofLeaf = eflagBytes(code) + (entryBytes(code) == VARYING ? Character.BYTES : 0);
    return keyBytes(code) + (isLeaf(code) ? ofLeaf : 2 * Integer.BYTES);
  }

  /** Leaves the top bit free. */
  int code() {
    return (leaf ? LEAF : 0)
        | (keying == Keying.BYTES ? BY_BYTES : 0)
        | (keying == Keying.NAME ? BY_NAME : 0)
        | entryBytes << ENTRY_SHIFT
        | eflagBytes << EFLAG_SHIFT
        | keyBytes;
  }

  int slotBytes() {
    return slotBytes(code());
  }

  /** One that has room for what either has. */
  Shape union(Shape other) {
    return new Shape(
        leaf,
        keying,
        Math.max(keyBytes, other.keyBytes),
        Math.max(eflagBytes, other.eflagBytes),
        entryBytes == other.entryBytes ? entryBytes : VARYING);
  }
}
