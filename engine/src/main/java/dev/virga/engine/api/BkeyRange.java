package dev.virga.engine.api;

/** Bkeys of one kind, both ends included. A scan runs from {@code from}, downwards if need be. */
public record BkeyRange(Bkey from, Bkey to) {
  public BkeyRange {
    if (from.isHex() != to.isHex()) {
      throw new IllegalArgumentException("a range cannot mix bkey kinds: " + from + ".." + to);
    }
  }

  public static BkeyRange of(long from, long to) {
    return new BkeyRange(Bkey.of(from), Bkey.of(to));
  }

  public boolean isDescending() {
    return from.compareTo(to) > 0;
  }

  public boolean isHex() {
    return from.isHex();
  }
}
