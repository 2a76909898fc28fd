package dev.virga.engine.item;

import dev.virga.engine.api.Expiry;
import java.util.function.LongSupplier;

/** Turns an {@link Expiry} into a deadline, in milliseconds since the engine began, and back. */
public final class Deadlines {
  static final int DEADLINE_BITS = 44;

  /** Later than every deadline, which are cut off some 550 years out. */
  public static final long NEVER = (1L << DEADLINE_BITS) - 1;

  private final LongSupplier monotonicMillis;
  private final LongSupplier unixMillis;
  private final long origin;

  public Deadlines(LongSupplier monotonicMillis, LongSupplier unixMillis) {
    this.monotonicMillis = monotonicMillis;
    this.unixMillis = unixMillis;
    this.origin = monotonicMillis.getAsLong();
  }

  public long now() {
    return monotonicMillis.getAsLong() - origin;
  }

  long unixMillis() {
    return unixMillis.getAsLong();
  }

  boolean hasPassed(long deadline) {
    return deadline != NEVER && deadline <= now();
  }

  public long deadlineOf(Expiry expiry) {
    return switch (expiry.kind()) {
      case NEVER, STICKY -> NEVER;
      case RELATIVE -> after(expiry.millis());
      case ABSOLUTE -> after(Math.max(0, expiry.millis()) - unixMillis());
    };
  }

  Expiry expiryOf(long deadline, boolean sticky) {
    if (deadline == NEVER) {
      return sticky ? Expiry.STICKY : Expiry.NEVER;
    }
    // The item was found alive a moment ago, and 0 would read as "never".
    return Expiry.afterMillis(Math.max(1, deadline - now()));
  }

  private long after(long millis) {
    return millis <= 0 ? 0 : Math.min(now() + Math.min(millis, NEVER), NEVER - 1);
  }
}
