package dev.virga.engine.store;

import dev.virga.engine.api.Expiry;

/** Turns an {@link Expiry} into a deadline, in milliseconds since the engine began, and back. */
final class Timeline {
  static final int DEADLINE_BITS = 44;

  /** Later than every deadline, which are cut off some 550 years out. */
  static final long NEVER = (1L << DEADLINE_BITS) - 1;

  private final Clock clock;
  private final long origin;

  Timeline(Clock clock) {
    this.clock = clock;
    this.origin = clock.monotonicMillis();
  }

  long now() {
    return clock.monotonicMillis() - origin;
  }

  long unixMillis() {
    return clock.unixMillis();
  }

  boolean hasPassed(long deadline) {
    return deadline != NEVER && deadline <= now();
  }

  long deadlineOf(Expiry expiry) {
    return switch (expiry.kind()) {
      case NEVER, STICKY -> NEVER;
      case RELATIVE -> after(expiry.millis());
      case ABSOLUTE -> after(Math.max(0, expiry.millis()) - clock.unixMillis());
    };
  }

  Expiry expiryOf(Item item) {
    if (item.deadline() == NEVER) {
      return item.isSticky() ? Expiry.STICKY : Expiry.NEVER;
    }
    // The item was found alive a moment ago, and 0 would read as "never".
    return Expiry.afterMillis(Math.max(1, item.deadline() - now()));
  }

  private long after(long millis) {
    return millis <= 0 ? 0 : Math.min(now() + Math.min(millis, NEVER), NEVER - 1);
  }
}
