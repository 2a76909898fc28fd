package dev.virga.engine.item;

import dev.virga.engine.api.Expiry;
import java.util.function.LongSupplier;

/** Turns an {@link Expiry} into a deadline, in milliseconds since the engine began, and back. */
public final class Deadlines {
  static final int DEADLINE_BITS = 44;

  /** Later than every deadline, which are cut off some 550 years out. */
  public static final long NEVER = (1L << DEADLINE_BITS) - 1;

  /** The two clocks tick apart, so their difference wavers by this much. */
  private static final int WAVER_MILLIS = 1;

  private final LongSupplier monotonicMillis;
  private final LongSupplier unixMillis;
  private final long origin;
  private volatile long unixOrigin;

  public Deadlines(LongSupplier monotonicMillis, LongSupplier unixMillis) {
    this.monotonicMillis = monotonicMillis;
    this.unixMillis = unixMillis;
    this.origin = monotonicMillis.getAsLong();
    this.unixOrigin = unixMillis.getAsLong();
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
      case ABSOLUTE -> at(Math.max(0, expiry.millis()) - unixOrigin());
    };
  }

  /** One that was set as a date reads back as exactly that. */
  public Expiry dateOf(long deadline) {
    return Expiry.atUnixMillis(unixOrigin() + deadline);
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

  private long at(long deadline) {
    return deadline <= now() ? 0 : Math.min(deadline, NEVER - 1);
  }

  /**
   * When the engine began, by the wall clock as it is set now. It stays put until that is reset.
   */
  private long unixOrigin() {
    long before = now();
    long unix = unixMillis();
    long known = unixOrigin;
    if (known < unix - now() - WAVER_MILLIS || known > unix - before + WAVER_MILLIS) {
      known = unix - before;
      unixOrigin = known;
    }
    return known;
  }
}
