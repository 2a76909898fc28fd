package dev.virga.router.fanout;

import java.util.concurrent.TimeUnit;

/**
 * How many of a client's requests that may take long can be in flight. A node runs a link's
 * requests in order, so the others who share it wait for all of these. The number rises while they
 * are answered promptly, and falls once they queue up behind each other.
 */
final class Pace {
  static final int LEAST = 2;
  static final int INITIAL = 4;
  static final int MOST = 128;

  /** What a client's last pipeline cost says little about its next. */
  static final int AFTER_A_BREAK = 16;

  /** Beyond the client's quickest round trip, which a slow network accounts for. */
  static final long TOLERATED_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

  private int allowed = INITIAL;
  private int inFlight;
  private long quickestNanos = Long.MAX_VALUE;

  boolean isFull() {
    return inFlight >= allowed;
  }

  void sent() {
    inFlight++;
  }

  void answered(long afterNanos) {
    inFlight--;
    quickestNanos = Math.min(quickestNanos, afterNanos);
    allowed =
        afterNanos - quickestNanos > TOLERATED_NANOS
            ? Math.max(allowed - 1, LEAST)
            : Math.min(allowed + 1, MOST);
  }

  /** Notes that the client has nothing in flight, and nothing more to send. */
  void idle() {
    allowed = Math.min(allowed, AFTER_A_BREAK);
  }
}
