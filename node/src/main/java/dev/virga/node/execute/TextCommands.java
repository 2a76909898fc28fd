package dev.virga.node.execute;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.node.admin.AdminCommands;
import dev.virga.node.replication.Intake;
import dev.virga.node.role.ClusterRole;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.text.reply.LinkGreeting;
import dev.virga.protocol.text.reply.ParkedReply;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.ParkedReplies;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Runs one connection's commands from operators and from the cluster's members, which only the text
 * protocol has.
 */
final class TextCommands {
  private final AdminCommands admin;
  private final @Nullable ClusterRole role;
  private final Links links;
  private final Admission admission;
  private final KeyDump keyDump;
  private final ClientConnection connection;
  private @Nullable CompletableFuture<Slice> pending;
  private @Nullable Intake intake;

  TextCommands(
      AdminCommands admin,
      @Nullable ClusterRole role,
      Links links,
      Admission admission,
      KeyDump keyDump,
      ClientConnection connection) {
    this.keyDump = keyDump;
    this.admin = admin;
    this.role = role;
    this.links = links;
    this.admission = admission;
    this.connection = connection;
  }

  static boolean includes(Command command) {
    return command instanceof TextCommand
        || (command instanceof ServerCommand.Scan scan && scan.prefixes());
  }

  /** Tells whether the request is over. */
  boolean run(Command command, Results results) {
    if (command instanceof TextCommand.DumpKeys dump) {
      return keyDump.run(dump, results);
    }
    CompletableFuture<Slice> reply = pending == null ? start(command) : pending;
    if (reply == null) {
      return false;
    }
    if (pending == null) {
      connection.resumeWhenDone(reply);
    }
    pending = reply.isDone() ? null : reply;
    if (pending == null) {
      results.endWith(reply.join());
    }
    return pending == null;
  }

  void close() {
    if (intake != null) {
      intake.close();
    }
  }

  /** Null if it is to be started again later. The reply is empty if it has been written already. */
  private @Nullable CompletableFuture<Slice> start(Command command) {
    if (command instanceof ServerCommand.Scan scan) {
      return admin.scanPrefixes(scan);
    }
    if (command instanceof TextCommand.Pull pull) {
      return completedFuture(pull(pull));
    }
    if (command instanceof TextCommand.Copy copy) {
      return completedFuture(copy(copy.piece()));
    }
    TextCommand.Admin words = (TextCommand.Admin) command;
    return switch (words.verb()) {
      case CLUSTER_LINK -> openLink(words.arguments());
      case CLUSTER_CLAIM -> confirmClaim(words.arguments().get(0));
      case CLUSTER_FETCH -> completedFuture(fetch(words.arguments()));
      default -> admin.run(words);
    };
  }

  private Slice pull(TextCommand.Pull pull) {
    if (role == null) {
      return ClusterRole.NO_CLUSTER;
    }
    role.handOver.answer(pull, connection);
    return Slice.EMPTY;
  }

  private Slice copy(Slice piece) {
    if (role == null) {
      return ClusterRole.NO_CLUSTER;
    }
    intake = intake == null ? role.replication.openIntake() : intake;
    connection.expectLongWork();
    return intake.take(piece);
  }

  private Slice fetch(List<String> arguments) {
    ParkedReplies parked = connection.parkedReplies();
    if (parked == null) {
      return Replies.of(Outcome.NOT_FOUND);
    }
    parked.fetch(arguments, connection.out());
    return Slice.EMPTY;
  }

  private @Nullable CompletableFuture<Slice> confirmClaim(String ringId) {
    return switch (admission.confirmShareOf(ringId)) {
      case RUN -> completedFuture(Replies.line("RING " + ringId));
      case REFUSE -> completedFuture(Replies.line("RING none"));
      case WAIT -> null;
    };
  }

  private CompletableFuture<Slice> openLink(List<String> arguments) {
    Long generation =
        arguments.size() == 2 ? Literals.number(arguments.get(1), 0, Long.MAX_VALUE) : null;
    if (generation == null || connection.isLink()) {
      return completedFuture(Replies.BAD_FORMAT);
    }
    String name = arguments.get(0);
    connection.serveRouter(
        name.endsWith(ParkedReply.LINK_SUFFIX), name.contains(LinkGreeting.STRICT_MARK));
    if (role != null && name.contains(LinkGreeting.STAND_IN_MARK)) {
      connection.markAsStandIn();
    }
    Slice welcome =
        name.contains(LinkGreeting.MEMCACHED_MARK) ? LinkGreeting.KNOWS_MEMCACHED : Replies.OK;
    return links.open(name, generation, connection).thenApply(unused -> welcome);
  }
}
