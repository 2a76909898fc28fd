package dev.virga.node;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.Operation;
import dev.virga.protocol.text.Verb;
import dev.virga.transport.ClientConnection;
import dev.virga.transport.Conversation;
import dev.virga.transport.Listener;
import dev.virga.transport.RequestCounts;
import dev.virga.transport.security.Login;

/** What the connections of one event loop share. */
final class NodeWorker implements Listener.Worker {
  final Node node;
  final Store store;
  final Gate gate;
  final RequestCounts requests = new RequestCounts();
  final CommandCounts counts = new CommandCounts();
  final HotKeys hotKeys = new HotKeys();

  NodeWorker(Node node) {
    this.node = node;
    this.store = node.engine.openStore();
    this.gate = new Gate(node.member);
  }

  @Override
  public Conversation converseWith(ClientConnection connection) {
    return new TextConversation(
        this, connection, new Login(node.config.listen().security().users()));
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
