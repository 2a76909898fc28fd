package dev.virga.engine.tree;

/**
 * What a tree is ordered by. Every entry has a numeric <em>sort key</em>, and only that is kept in
 * branches; where it does not tell entries apart, they simply share it.
 */
public enum Keying {
  /** Nothing but position: a list. */
  POSITION(0),
  /** A 32-bit hash of the value: a set. */
  HASH(Integer.BYTES),
  /** An unsigned 64-bit number: integer bkeys. */
  NUMBER(Long.BYTES),
  /** A name, whose first eight bytes are the sort key: map fields and hex bkeys. */
  NAME(Long.BYTES);

  private static final Keying[] BY_CODE = values();

  final int keyBytes;

  Keying(int keyBytes) {
    this.keyBytes = keyBytes;
  }

  @SuppressWarnings("EnumOrdinal") // Codes never leave this process's memory.
  byte code() {
    return (byte) ordinal();
  }

  /** Takes any number, since a {@link BatchSeek} may read garbage. */
  static Keying of(int code) {
    return BY_CODE[code & 3];
  }
}
