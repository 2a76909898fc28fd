package dev.virga.node.execute;

import dev.virga.transport.serve.ClientConnection;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * The routers' links to this node. A router that gives a connection up and opens another may still
 * have requests on their way in the old one. They must not run after those in the new one, so the
 * old one is closed before the new one is answered.
 */
public final class Links {
  private record Link(long generation, ClientConnection connection) {}

  private final Map<String, Link> byName = new HashMap<>();

  /** Completes when no older connection of this link can run anything more. */
  synchronized CompletableFuture<?> open(
      String name, long generation, ClientConnection connection) {
    Link old = byName.get(name);
    if (old != null && old.generation() > generation) {
      return connection.close();
    }
    Link link = new Link(generation, connection);
    byName.put(name, link);
    connection.whenClosed(() -> forget(name, link));
    return old == null || old.connection().equals(connection)
        ? CompletableFuture.completedFuture(true)
        : old.connection().close();
  }

  private synchronized void forget(String name, Link link) {
    byName.remove(name, link);
  }
}
