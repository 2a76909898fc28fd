package dev.virga.cluster.membership;

import java.time.Duration;
import java.util.ArrayDeque;

/**
 * Works out a time before which ZooKeeper cannot have ended this session.
 *
 * <p>An answer from ZooKeeper does not show that the session was prolonged. Only the leader does
 * that, and a follower tells it whom it has heard from every half tick. Reads and {@code sync} do
 * not even show that there is a leader, since a deposed one answers them.
 *
 * <p>So a contact is a write, which takes a quorum. It counts once a later one has shown that the
 * way to the leader was still open half a tick afterwards. Clients are not told the tick, but
 * ZooKeeper by default grants no timeout under two of them.
 */
final class Fence {
  private static final int HALF_TICKS_PER_TIMEOUT = 4;
  private static final int CONTACTS_PER_TIMEOUT = 8;

  /** For clocks that run apart, a late report, and the requests that were let in just before. */
  private static final int MARGINS_PER_TIMEOUT = 12;

  private record Contact(long startNanos, long endNanos) {}

  private final ArrayDeque<Contact> unreported = new ArrayDeque<>();
  private long reportedAtNanos;

  /** The session must begin after this time. */
  Fence(long nanos) {
    reportedAtNanos = nanos;
  }

  boolean needsContact(long nanos, Duration timeout) {
    return unreported.isEmpty()
        || nanos - unreported.getLast().endNanos() >= timeout.toNanos() / CONTACTS_PER_TIMEOUT;
  }

  /** Notes a write that succeeded. */
  void noteContact(long startNanos, long endNanos, Duration timeout) {
    long halfTickNanos = timeout.toNanos() / HALF_TICKS_PER_TIMEOUT;
    while (!unreported.isEmpty()
        && startNanos - unreported.getFirst().endNanos() >= halfTickNanos) {
      reportedAtNanos = unreported.remove().startNanos();
    }
    unreported.add(new Contact(startNanos, endNanos));
  }

  long closesAtNanos(Duration timeout) {
    return reportedAtNanos + timeout.toNanos() - timeout.toNanos() / MARGINS_PER_TIMEOUT;
  }
}
