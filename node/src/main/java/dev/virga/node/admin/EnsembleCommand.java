package dev.virga.node.admin;

import dev.virga.cluster.membership.NodeMembership;
import dev.virga.engine.api.Slice;
import dev.virga.node.role.ClusterRole;
import dev.virga.protocol.text.reply.Replies;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Answers {@code zkensemble}. */
final class EnsembleCommand {
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  /** Other changes may be ahead of this one. Under the minute that {@code virga admin} waits. */
  private static final long TURN_WAIT_NANOS = TimeUnit.SECONDS.toNanos(50);

  private EnsembleCommand() {}

  static Slice answer(@Nullable ClusterRole role, List<String> arguments) {
    if (role == null) {
      return ClusterRole.NO_CLUSTER;
    }
    NodeMembership membership = role.membership;
    if (arguments.equals(List.of("get"))) {
      return Replies.line(membership.ensemble() + "\r\n\n");
    }
    if (arguments.equals(List.of("rejoin"))) {
      if (!membership.rejoin()) {
        return Replies.line("ERROR failed to rejoin ensemble");
      }
      return Replies.line(
          awaitRegistration(role)
              ? "Successfully rejoined"
              : "ERROR failed to rejoin ensemble so far; the node keeps trying");
    }
    if (arguments.size() == 2 && arguments.get(0).equals("set")) {
      return membership.setEnsemble(arguments.get(1))
          ? Replies.OK
          : Replies.line("ERROR failed to set the new ensemble address (check logs)");
    }
    return Replies.BAD_FORMAT;
  }

  private static boolean awaitRegistration(ClusterRole role) {
    NodeMembership membership = role.membership;
    long start = System.nanoTime();
    while (membership.phase() == NodeMembership.Phase.JOINING
        && System.nanoTime() - start
            < (membership.isConnected() ? TURN_WAIT_NANOS : membership.sessionTimeout().toNanos())
        && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(POLL_NANOS);
    }
    return membership.phase() == NodeMembership.Phase.REGISTERED;
  }
}
