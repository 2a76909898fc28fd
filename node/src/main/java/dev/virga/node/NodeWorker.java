package dev.virga.node;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.membership.Ownership;
import dev.virga.cluster.ring.KetamaHash;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.Operation;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.text.Verb;
import dev.virga.transport.security.Login;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProtocolDetector;
import dev.virga.transport.serve.RequestCounts;
import dev.virga.transport.serve.Session;

/** What the connections of one event loop share. */
final class NodeWorker implements Listener.Worker {
  final Node node;
  final Store store;

  final RequestCounts requests = new RequestCounts();
  final CommandCounts counts = new CommandCounts();
  final HotKeys hotKeys = new HotKeys();

  private final KetamaHash hash = new KetamaHash();

  NodeWorker(Node node) {
    this.node = node;
    this.store = node.engine.openStore();
  }

  @Override
  public Session converseWith(ClientConnection connection) {
    Login login = node.listener.loginFor(connection);
    return new ProtocolDetector(
        protocols -> new TextSession(this, connection, protocols, login),
        protocols -> new NodeRespSession(this, connection, protocols, login));
  }

  long positionOf(Slice key, Ownership ownership) {
    return hash.of(key.array(), key.offset(), key.length(), ownership.ring().usesShardKeys());
  }

  Outcome flush(Command.Flush flush, Verb verb) {
    ClusterRole role = node.role;
    boolean evenIfEmpty = verb == Verb.CLUSTER_FLUSH_PREFIX;
    Outcome outcome =
        role == null
            ? flushAlone(flush, evenIfEmpty)
            : role.handOver.flushes.order(flush, evenIfEmpty);
    if (flush.prefix() != null && !evenIfEmpty) {
      boolean hadCounters = node.diagnostics.prefixes.drop(flush.prefix());
      outcome = outcome == Outcome.NOT_FOUND && hadCounters ? Outcome.OK : outcome;
    }
    counts.countOutcome(verb, outcome);
    return outcome;
  }

  private Outcome flushAlone(Command.Flush flush, boolean evenIfEmpty) {
    if (flush.prefix() == null) {
      node.engine.flushAll(flush.when());
      return Outcome.OK;
    }
    return evenIfEmpty
        ? node.engine.schedulePrefixFlush(flush.prefix(), flush.when())
        : node.engine.flushPrefix(flush.prefix(), flush.when());
  }

  /** Counts a request. Returns the time if this one is to be timed, and else 0. */
  long begin(Operation operation) {
    return requests.countRequest(operation) && node.metrics != null ? System.nanoTime() : 0;
  }

  /** Takes what {@link #begin} returned. */
  void end(Operation operation, long startNanos) {
    if (startNanos != 0) {
      requireNonNull(node.metrics).recordLatency(operation, System.nanoTime() - startNanos);
    }
  }

  /** Notes how a command ended for one key. */
  void record(Verb verb, Slice key, Outcome outcome) {
    counts.countOutcome(verb, outcome);
    hotKeys.note(key);
    if (node.diagnostics.prefixes.isOn()) {
      node.diagnostics.prefixes.count(verb, key, outcome);
    }
  }
}
