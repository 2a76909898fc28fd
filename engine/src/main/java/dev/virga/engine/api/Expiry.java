package dev.virga.engine.api;

/** When an item is to go. */
public record Expiry(Kind kind, long millis) {
  public static final Expiry NEVER = new Expiry(Kind.NEVER, 0);
  public static final Expiry STICKY = new Expiry(Kind.STICKY, 0);
  public static final Expiry NOW = afterMillis(0);

  /** How {@link #millis} is read. */
  public enum Kind {
    /** May be evicted. */
    NEVER,
    /** Neither expires nor is evicted. */
    STICKY,
    /** Milliseconds from now, on a clock that does not jump. */
    RELATIVE,
    /** Unix milliseconds, set against the wall clock when the item is stored. */
    ABSOLUTE
  }

  public static Expiry afterMillis(long millis) {
    return new Expiry(Kind.RELATIVE, millis);
  }

  public static Expiry atUnixMillis(long millis) {
    return new Expiry(Kind.ABSOLUTE, millis);
  }

  public boolean isSticky() {
    return kind == Kind.STICKY;
  }
}
