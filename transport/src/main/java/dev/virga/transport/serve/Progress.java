package dev.virga.transport.serve;

/** Tells for how long a client has stalled, from looks at its traffic now and then. */
final class Progress {
  /** Less traffic than this is no progress: a trickle must not hold memory. */
  private static final int LEAST_BYTES = 16 << 10;

  private long trafficBytes;
  private long sinceNanos;

  void restart() {
    sinceNanos = System.nanoTime();
  }

  /** A client that is waiting for the server has not stalled. */
  long stalledNanos(long trafficBytes, boolean waitsForServer) {
    if (trafficBytes - this.trafficBytes >= LEAST_BYTES || waitsForServer) {
      this.trafficBytes = trafficBytes;
      restart();
    }
    return System.nanoTime() - sinceNanos;
  }
}
