package dev.virga.node.execute;

import static dev.virga.cluster.membership.Patience.REQUEST_NANOS;

import dev.virga.cluster.membership.NodeMembership;
import dev.virga.cluster.membership.NodeMembership.Phase;
import dev.virga.cluster.membership.Ownership;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.node.replication.ChangeLog;
import dev.virga.node.replication.StandIn;
import dev.virga.node.role.ClusterRole;
import dev.virga.protocol.codec.KeyHints;
import dev.virga.protocol.io.Input;
import dev.virga.transport.serve.ClientConnection;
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
final class Admission {
  /** What is to become of a request. */
  enum Verdict {
    RUN,
    /** The connection will be resumed, to ask again. */
    WAIT,
    /** See {@link #reason}. */
    REFUSE
  }

  private final @Nullable ClusterRole role;
  private final Positions positions;
  private final ClientConnection connection;
  private final Fetches fetches;
  private @Nullable ChangeLog changes;
  private boolean leaseIsValid;
  private String reason = "";

  Admission(
      @Nullable ClusterRole role,
      Positions positions,
      Store store,
      ClientConnection connection,
      KeyHints hints) {
    this.role = role;
    this.positions = positions;
    this.connection = connection;
    this.fetches = new Fetches(positions, store, connection, hints);
  }

  /** To be called after requests have been read, and before they run. See {@link Lease}. */
  void beginBatch(Input input) {
    fetches.readFrom(input);
    leaseIsValid = role == null || role.membership.lease().isValid();
    if (role != null) {
      changes = role.replication.changes();
      role.handOver.flushes.runDue();
    }
  }

  /** Has the next request's reply wait until the node's backups have what it shows. */
  void gateReply() {
    if (changes != null) {
      connection.gateReply(changes);
    }
  }

  /** To be called before it is asked about other keys. */
  void reset() {
    fetches.reset();
  }

  String reason() {
    return reason;
  }

  /** Whether any read, or any write, may run without asking. */
  boolean admitsAll(boolean writes) {
    return role == null
        || (!writes
            && leaseIsValid
            && role.isAtRest()
            && !backupsAreTroubled()
            && !connection.isStandIn());
  }

  Verdict admit(Slice key, boolean writes) {
    return admitsAll(writes) ? Verdict.RUN : admit(List.of(key), writes);
  }

  Verdict admit(List<Slice> keys, boolean writes) {
    if (role == null || admitsAll(writes)) {
      return Verdict.RUN;
    }
    if (!leaseIsValid) {
      return waitForLease(role);
    }
    Ownership ownership = role.membership.ownership();
    for (int i = 0; i < keys.size(); i++) {
      long position = positions.of(keys.get(i), ownership);
      if (connection.isStandIn() && (writes || !ownership.served().contains(position))) {
        Verdict verdict =
            writes ? refuse("a backup takes no writes") : admitCopy(role, ownership, position);
        if (verdict != Verdict.RUN) {
          return verdict;
        }
      } else if (!ownership.served().contains(position)) {
        Verdict verdict = waitForKey(role.membership, ownership, position);
        if (writes || verdict == Verdict.WAIT) {
          return verdict;
        }
      } else if (changes != null && changes.isTroubled()) {
        ChangeLog.Standing standing = changes.standingOf(position, writes);
        if (standing != ChangeLog.Standing.FINE) {
          return standing == ChangeLog.Standing.CROWDED && connection.waitUpTo(REQUEST_NANOS)
              ? Verdict.WAIT
              : refuse("node " + role.membership.name() + " is waiting for this key's backup");
        }
      }
    }
    return role.handOver.isReceiving() ? fetch(role, keys, ownership) : Verdict.RUN;
  }

  /**
   * A flush first lets the node catch up with the ring, so that no item can reach it from a node
   * that the flush passed by. It is never refused.
   */
  Verdict admitFlush() {
    if (role == null) {
      return Verdict.RUN;
    }
    Ownership ownership = role.membership.ownership();
    if (role.handOver.flushes.isFull() && connection.waitUpTo(Long.MAX_VALUE)) {
      return Verdict.WAIT;
    }
    if (mayBeBehind(role.membership, ownership) && waitsWithBatch(ownership.patienceNanos())) {
      return Verdict.WAIT;
    }
    // Briefly even in a planned change, since the giver may be waiting for this very flush.
    if (ownership.awaitsArcs()
        && changedWithin(REQUEST_NANOS, ownership)
        && waitsWithBatch(REQUEST_NANOS)) {
      return Verdict.WAIT;
    }
    if (ownership.alert()
        && role.membership.phase() != Phase.DETACHED
        && ownership.readAtNanos() - connection.batchNanos() < 0) {
      role.handOver.suspectUnseenChange();
    }
    return Verdict.RUN;
  }

  /**
   * For a router that has flushed by this ring. While a node that it passed by still serves some of
   * this one's keys, others can read what the flush has yet to take.
   */
  Verdict confirmShareOf(String ringId) {
    if (role == null) {
      return Verdict.REFUSE;
    }
    Ownership ownership = role.membership.ownership();
    if (role.membership.servesShareOf(ringId)) {
      return Verdict.RUN;
    }
    long patience = ownership.patienceNanos();
    return ownership.ring().id().equals(ringId)
            && changedWithin(patience, ownership)
            && waitsWithBatch(patience)
        ? Verdict.WAIT
        : Verdict.REFUSE;
  }

  private Verdict admitCopy(ClusterRole self, Ownership ownership, long position) {
    StandIn.Answer answer = self.replication.standIn.mayRead(position, connection.batchNanos());
    if (answer == StandIn.Answer.YES) {
      return Verdict.RUN;
    }
    // A key that the ring gives it is about to be served.
    return (answer == StandIn.Answer.NOT_YET || ownership.assigned().contains(position))
            && waitsWithBatch(REQUEST_NANOS)
        ? Verdict.WAIT
        : refuse("node " + self.membership.name() + " has no copy of this key that is in sync");
  }

  private boolean backupsAreTroubled() {
    return changes != null && changes.isTroubled();
  }

  private Verdict waitForLease(ClusterRole self) {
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

  private Verdict fetch(ClusterRole self, List<Slice> keys, Ownership ownership) {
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
