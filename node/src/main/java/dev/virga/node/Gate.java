package dev.virga.node;

import static dev.virga.cluster.membership.Patience.REQUEST_NANOS;

import dev.virga.cluster.membership.NodeMembership;
import dev.virga.cluster.membership.NodeMembership.Phase;
import dev.virga.cluster.membership.Ownership;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Input;
import dev.virga.protocol.KeyHints;
import dev.virga.transport.ClientConnection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether one connection's request may run on this node now.
 *
 * <p>While the ring is at rest, reads need no look at their key: an item exists only while its node
 * owns it, and a miss is always a safe answer. A write must be to a key that the node serves, or it
 * would be acknowledged and then lost. While the ring changes, a request waits for a key that is on
 * its way here, and has the key's item fetched from its old owner first.
 */
final class Gate {
  /** What is to become of a request. */
  enum Verdict {
    RUN,
    /** The connection will be resumed, to ask again. */
    WAIT,
    /** See {@link #reason}. */
    REFUSE
  }

  private final @Nullable Member member;
  private final NodeWorker worker;
  private final ClientConnection connection;
  private final Fetches fetches;
  private boolean leaseIsValid;
  private String reason = "";

  Gate(NodeWorker worker, ClientConnection connection, KeyHints hints) {
    this.member = worker.node.member;
    this.worker = worker;
    this.connection = connection;
    this.fetches = new Fetches(worker, connection, hints);
  }

  /** To be called after requests have been read, and before they run. See {@link Lease}. */
  void beginBatch(Input input) {
    fetches.readFrom(input);
    leaseIsValid = member == null || member.membership.lease().isValid();
    if (member != null) {
      member.handOver.flushes.runDue();
    }
  }

  /** To be called before it is asked about other keys. */
  void reset() {
    fetches.reset();
  }

  String reason() {
    return reason;
  }

  /** Whether any read may run without asking. */
  boolean admitsAllReads() {
    return member == null || (leaseIsValid && member.isAtRest());
  }

  Verdict admit(Slice key, boolean writes) {
    return member == null || (!writes && admitsAllReads())
        ? Verdict.RUN
        : admit(List.of(key), writes);
  }

  Verdict admit(List<Slice> keys, boolean writes) {
    if (member == null || (!writes && admitsAllReads())) {
      return Verdict.RUN;
    }
    if (!leaseIsValid) {
      return waitForLease(member);
    }
    Ownership ownership = member.membership.ownership();
    for (int i = 0; i < keys.size(); i++) {
      long position = worker.positionOf(keys.get(i), ownership);
      if (!ownership.served().contains(position)) {
        Verdict verdict = waitForKey(member.membership, ownership, position);
        if (writes || verdict == Verdict.WAIT) {
          return verdict;
        }
      }
    }
    return member.handOver.isReceiving() ? fetch(member, keys, ownership) : Verdict.RUN;
  }

  /**
   * A flush first lets the node catch up with the ring, so that no item can reach it from a node
   * that the flush passed by. It is never refused.
   */
  Verdict admitFlush() {
    if (member == null) {
      return Verdict.RUN;
    }
    Ownership ownership = member.membership.ownership();
    if (member.handOver.flushes.isFull() && connection.waitUpTo(Long.MAX_VALUE)) {
      return Verdict.WAIT;
    }
    if (mayBeBehind(member.membership, ownership) && waitsWithBatch(ownership.patienceNanos())) {
      return Verdict.WAIT;
    }
    // Briefly even in a planned change, since the giver may be waiting for this very flush.
    if (ownership.awaitsArcs()
        && changedWithin(REQUEST_NANOS, ownership)
        && waitsWithBatch(REQUEST_NANOS)) {
      return Verdict.WAIT;
    }
    if (ownership.alert()
        && member.membership.phase() != Phase.DETACHED
        && ownership.readAtNanos() - connection.batchNanos() < 0) {
      member.handOver.suspectUnseenChange();
    }
    return Verdict.RUN;
  }

  /**
   * For a router that has flushed by this ring. While a node that it passed by still serves some of
   * this one's keys, others can read what the flush has yet to take.
   */
  Verdict confirmShareOf(String ringId) {
    if (member == null) {
      return Verdict.REFUSE;
    }
    Ownership ownership = member.membership.ownership();
    if (member.membership.servesShareOf(ringId)) {
      return Verdict.RUN;
    }
    long patience = ownership.patienceNanos();
    return ownership.ring().id().equals(ringId)
            && changedWithin(patience, ownership)
            && waitsWithBatch(patience)
        ? Verdict.WAIT
        : Verdict.REFUSE;
  }

  private Verdict waitForLease(Member self) {
    boolean hopeless = self.fenced && !self.membership.isConnected();
    return !hopeless && waitsWithBatch(REQUEST_NANOS)
        ? Verdict.WAIT
        : refuse("node " + self.membership.name() + " is out of touch with ZooKeeper");
  }

  private Verdict waitForKey(NodeMembership membership, Ownership ownership, long position) {
    long patience = ownership.patienceNanos();
    if (ownership.assigned().contains(position)) {
      return changedWithin(patience, ownership) && waitsWithBatch(patience)
          ? Verdict.WAIT
          : refuse("node " + membership.name() + " is waiting for another to give up this key");
    }
    if (mayBeBehind(membership, ownership) && waitsWithBatch(patience)) {
      return Verdict.WAIT;
    }
    return refuse(
        !ownership.ring().members().contains(membership.name())
            ? "node " + membership.name() + " is not in the ring"
            : "this key belongs to node "
                + ownership.ring().members().get(ownership.ring().ownerOf(position)));
  }

  /** The client may know of a ring that this node has yet to hear of. If so, has it read again. */
  private boolean mayBeBehind(NodeMembership membership, Ownership ownership) {
    boolean behind =
        membership.phase() != Phase.DETACHED
            && membership.isConnected()
            && ownership.readAtNanos() - connection.batchNanos() < 0;
    if (behind) {
      membership.refresh();
    }
    return behind;
  }

  private Verdict fetch(Member self, List<Slice> keys, Ownership ownership) {
    if (fetches.settle(keys, self.handOver, ownership)) {
      return Verdict.RUN;
    }
    long patience = ownership.patienceNanos();
    if (connection.waitUpTo(changedWithin(patience, ownership) ? patience : REQUEST_NANOS)) {
      return Verdict.WAIT;
    }
    // A read too, since it could meet half a collection. A router turns this into a miss.
    return refuse("node " + self.membership.name() + " is waiting for this key's item");
  }

  /** One deadline for all that arrived together, or each request on a link would add its own. */
  private boolean waitsWithBatch(long nanos) {
    return System.nanoTime() - connection.batchNanos() < nanos && connection.waitUpTo(nanos);
  }

  private static boolean changedWithin(long nanos, Ownership ownership) {
    return System.nanoTime() - ownership.changedAtNanos() < nanos;
  }

  private Verdict refuse(String why) {
    reason = why;
    return Verdict.REFUSE;
  }
}
