package dev.virga.engine.api;

/** The prefix of a key: what stands before its first colon, unless that is the first byte. */
public final class Prefixes {
  /** The prefix of the keys that have none. */
  public static final Slice NONE = Slice.EMPTY;

  /** Kept for the server's own items, which scans leave out. */
  public static final Slice RESERVED = Slice.of("arcus");

  private Prefixes() {}

  /** A key whose prefix is not valid counts as having none. */
  public static Slice of(Slice key) {
    Slice prefix = spelledIn(key);
    return isValid(prefix) ? prefix : NONE;
  }

  /** Valid or not. */
  public static Slice spelledIn(Slice key) {
    int colon = key.indexOf(':', 1);
    return colon < 0 ? NONE : key.slice(0, colon);
  }

  public static boolean isValid(Slice prefix) {
    for (int i = 0; i < prefix.length(); i++) {
      byte b = prefix.at(i);
      boolean alphanumeric =
          (b >= 'a' && b <= 'z') || (b >= 'A' && b <= 'Z') || (b >= '0' && b <= '9');
      if (!alphanumeric && b != '_' && b != '+' && b != '.' && (b != '-' || i == 0)) {
        return false;
      }
    }
    return true;
  }
}
