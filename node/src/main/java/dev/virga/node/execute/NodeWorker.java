package dev.virga.node.execute;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.membership.Ownership;
import dev.virga.cluster.ring.KetamaHash;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.store.Engine;
import dev.virga.node.admin.AdminCommands;
import dev.virga.node.diagnostics.Diagnostics;
import dev.virga.node.role.ClusterRole;
import dev.virga.node.stats.CommandCounts;
import dev.virga.node.stats.HotKeys;
import dev.virga.node.stats.NodeCounts;
import dev.virga.node.stats.RedisInfo;
import dev.virga.protocol.Operation;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.text.Verb;
import dev.virga.transport.metrics.Metrics;
import dev.virga.transport.security.Login;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProtocolDetector;
import dev.virga.transport.serve.RequestCounts;
import dev.virga.transport.serve.Session;
import org.jspecify.annotations.Nullable;

/** What the connections of one event loop share. */
public final class NodeWorker implements Listener.Worker {
  /** What the loops have in common, and requests may use. */
  public record Shared(
      Engine engine,
      Listener listener,
      @Nullable ClusterRole role,
      Links links,
      Diagnostics diagnostics,
      AdminCommands admin,
      RedisInfo redisInfo,
      @Nullable Metrics metrics) {}

  final Engine engine;
  final Store store;
  final @Nullable ClusterRole role;
  final Diagnostics diagnostics;
  final Shared shared;
  final RequestCounts requests;
  final CommandCounts counts;
  final HotKeys hotKeys;

  private final KetamaHash hash = new KetamaHash();

  public NodeWorker(Shared shared, NodeCounts.OfLoop counted) {
    this.shared = shared;
    engine = shared.engine();
    store = engine.openStore();
    role = shared.role();
    diagnostics = shared.diagnostics();
    requests = counted.requests();
    counts = counted.commands();
    hotKeys = counted.hotKeys();
  }

  @Override
  public Session converseWith(ClientConnection connection) {
    Login login = shared.listener().loginFor(connection);
    return new ProtocolDetector(
        protocols -> new TextSession(this, connection, protocols, login),
        protocols -> new NodeRespSession(this, connection, protocols, login));
  }

  long positionOf(Slice key, Ownership ownership) {
    return hash.of(key.array(), key.offset(), key.length(), ownership.ring().usesShardKeys());
  }

  Outcome flush(Command.Flush flush, Verb verb) {
    boolean evenIfEmpty = verb == Verb.CLUSTER_FLUSH_PREFIX;
    Outcome outcome =
        role == null
            ? flushAlone(flush, evenIfEmpty)
            : role.handOver.flushes.order(flush, evenIfEmpty);
    if (flush.prefix() != null && !evenIfEmpty) {
      boolean hadCounters = diagnostics.prefixes.drop(flush.prefix());
      outcome = outcome == Outcome.NOT_FOUND && hadCounters ? Outcome.OK : outcome;
    }
    counts.countOutcome(verb, outcome);
    return outcome;
  }

  private Outcome flushAlone(Command.Flush flush, boolean evenIfEmpty) {
    if (flush.prefix() == null) {
      engine.flushAll(flush.when());
      return Outcome.OK;
    }
    return evenIfEmpty
        ? engine.schedulePrefixFlush(flush.prefix(), flush.when())
        : engine.flushPrefix(flush.prefix(), flush.when());
  }

  /** Counts a request. Returns the time if this one is to be timed, and else 0. */
  long begin(Operation operation) {
    return requests.countRequest(operation) && shared.metrics() != null ? System.nanoTime() : 0;
  }

  /** Takes what {@link #begin} returned. */
  void end(Operation operation, long startNanos) {
    if (startNanos != 0) {
      requireNonNull(shared.metrics()).recordLatency(operation, System.nanoTime() - startNanos);
    }
  }

  /** Notes how a command ended for one key. */
  void record(Verb verb, Slice key, Outcome outcome) {
    counts.countOutcome(verb, outcome);
    hotKeys.note(key);
    if (diagnostics.prefixes.isOn()) {
      diagnostics.prefixes.count(verb, key, outcome);
    }
  }
}
