package dev.virga.node;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.KetamaHash;
import dev.virga.cluster.NodeMembership;
import dev.virga.cluster.NodeMembership.Phase;
import dev.virga.cluster.Ownership;
import dev.virga.engine.api.Slice;
import dev.virga.transport.ClientConnection;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a node may run a request now, for one event loop.
 *
 * <p>Reads need no check of their key: an item exists only while its node owns it, and a miss is
 * always a safe answer. A write to a key that is on its way here waits, since a hand-over takes
 * only moments. Any other is refused, or it would be acknowledged and then lost.
 */
final class Gate {
  /** Under the router's default timeout, so that the client hears the real reason. */
  static final long MAX_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(550);

  private final @Nullable Member member;
  private final KetamaHash hash = new KetamaHash();

  Gate(@Nullable Member member) {
    this.member = member;
  }

  /** Whether the node can be sure enough that it is still in the ring. See {@link Lease}. */
  boolean isOpen() {
    return member == null || member.membership.lease().isValid();
  }

  /** After {@link #isOpen} said no: why, or null if the connection is now waiting. */
  @Nullable String waitToOpen(ClientConnection connection) {
    Member self = requireNonNull(member);
    boolean hopeless = self.fenced && !self.membership.isConnected();
    return !hopeless && connection.waitUpTo(MAX_WAIT_NANOS)
        ? null
        : "node " + self.membership.name() + " is out of touch with ZooKeeper";
  }

  boolean mayWrite(Slice key) {
    if (member == null) {
      return true;
    }
    Ownership ownership = member.membership.ownership();
    return ownership.served().contains(positionOf(key, ownership));
  }

  /** After {@link #mayWrite} said no: why, or null if the connection is now waiting. */
  @Nullable String waitToWrite(Slice key, ClientConnection connection) {
    NodeMembership membership = requireNonNull(member).membership;
    Ownership ownership = membership.ownership();
    long position = positionOf(key, ownership);
    Phase phase = membership.phase();
    if (ownership.assigned().contains(position)) {
      boolean soon =
          ownership.served().contains(position)
              || System.nanoTime() - ownership.changedAtNanos() < MAX_WAIT_NANOS;
      return soon && connection.waitUpTo(MAX_WAIT_NANOS)
          ? null
          : "node " + membership.name() + " is waiting for another to give up this key";
    }
    // The client may know of a ring that this node has yet to hear of.
    boolean mayBeBehind = ownership.readAtNanos() - connection.waitStartNanos() < 0;
    if (mayBeBehind
        && (phase == Phase.REGISTERED || phase == Phase.JOINING)
        && membership.isConnected()
        && connection.waitUpTo(MAX_WAIT_NANOS)) {
      membership.refresh();
      return null;
    }
    return phase != Phase.REGISTERED || ownership.ring().isEmpty()
        ? "node " + membership.name() + " is not in the ring"
        : "this key belongs to node "
            + ownership.ring().members().get(ownership.ring().ownerOf(position));
  }

  private long positionOf(Slice key, Ownership ownership) {
    return hash.of(key.array(), key.offset(), key.length(), ownership.ring().usesShardKeys());
  }
}
