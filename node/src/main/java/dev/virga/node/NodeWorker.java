package dev.virga.node;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.text.Verb;
import dev.virga.transport.ClientConnection;
import dev.virga.transport.Conversation;
import dev.virga.transport.Listener;

/** What the connections of one event loop share. */
final class NodeWorker implements Listener.Worker {
  final Node node;
  final Store store;
  final Gate gate;
  final CommandCounts counts = new CommandCounts();

  NodeWorker(Node node) {
    this.node = node;
    this.store = node.engine.openStore();
    this.gate = new Gate(node.member);
  }

  @Override
  public Conversation converseWith(ClientConnection connection) {
    return new TextConversation(this, connection);
  }

  /** Notes how a command ended for one key. */
  void record(Verb verb, Slice key, Outcome outcome) {
    counts.countOutcome(verb, outcome);
    if (node.diagnostics.prefixes.isOn()) {
      node.diagnostics.prefixes.count(verb, key, outcome);
    }
  }
}
