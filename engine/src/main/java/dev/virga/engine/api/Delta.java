package dev.virga.engine.api;

/** A step of an unsigned 64-bit counter, which wraps on the way up and stops at 0 going down. */
public record Delta(boolean increment, long amount) {
  public long applyTo(long counter) {
    if (increment) {
      return counter + amount;
    }
    return Long.compareUnsigned(counter, amount) < 0 ? 0 : counter - amount;
  }
}
