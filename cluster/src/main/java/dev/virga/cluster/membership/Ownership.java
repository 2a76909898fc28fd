package dev.virga.cluster.membership;

import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;

/**
 * Which keys a node may write just now.
 *
 * @param ring the latest that the node knows of
 * @param served the positions that no other node can be serving
 * @param assigned the positions that the ring gives it; those not yet served are on their way
 * @param changedAtNanos when the assignment last changed
 * @param readAtNanos the ring is at least as recent as this
 * @param alert whether keys are changing hands or about to, so that reads need a look at theirs too
 * @param planned whether a change is announced, and all other nodes have answered that
 */
public record Ownership(
    Ring ring,
    Arcs served,
    Arcs assigned,
    long changedAtNanos,
    long readAtNanos,
    boolean alert,
    boolean planned) {
  /** Of a node that is not in the ring. */
  public static Ownership none(boolean planned) {
    long now = System.nanoTime();
    return new Ownership(Ring.EMPTY, Arcs.NONE, Arcs.NONE, now, now, true, planned);
  }

  /** How long after a change a request may wait for its key. */
  public long patienceNanos() {
    return planned ? Patience.PLANNED_REQUEST_NANOS : Patience.REQUEST_NANOS;
  }

  /** Whether some of what it is assigned has yet to be given up by others. */
  public boolean awaitsArcs() {
    return !isSettled() && !assigned.without(served).isEmpty();
  }

  public boolean isSettled() {
    return served.equals(assigned);
  }
}
