package dev.virga.router;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.ring.KetamaHash;
import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.Slice;
import dev.virga.transport.security.Login;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProtocolDetector;
import dev.virga.transport.serve.RequestCounts;
import dev.virga.transport.serve.Session;
import dev.virga.transport.socket.Loop;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** What the clients of one event loop share: the ring, and a link to each node. */
final class RouterWorker implements Listener.Worker {
  private static final long LEASE_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(550);

  final Router router;
  final Loop loop;
  final RequestCounts requests = new RequestCounts();
  final RouterCounts counts = new RouterCounts();

  private final KetamaHash hash = new KetamaHash();
  private Ring ring = Ring.EMPTY;
  private List<Backend> nodes = List.of();

  RouterWorker(Router router, Loop loop) {
    this.router = router;
    this.loop = loop;
  }

  @Override
  public Session converseWith(ClientConnection connection) {
    Login login = router.listener.loginFor(connection);
    return new ProtocolDetector(
        protocols -> new TextSession(this, connection, login),
        protocols -> new RouterRespSession(this, connection, protocols, login));
  }

  /**
   * For a request that cannot be routed now: why, or null if the connection is waiting to try
   * again.
   */
  @Nullable String obstacle(boolean ringIsCurrent, ClientConnection connection) {
    if (ringIsCurrent) {
      return "no node is registered";
    }
    return System.nanoTime() - connection.batchNanos() < LEASE_WAIT_NANOS
            && connection.waitUpTo(LEASE_WAIT_NANOS)
        ? null
        : "this router was paused, and has not heard from ZooKeeper since";
  }

  Ring ring() {
    return ring;
  }

  /** In the order of the ring's members. */
  List<Backend> nodes() {
    return nodes;
  }

  /** An index into {@link #nodes}, which must not be empty. */
  int ownerIndexOf(Slice key) {
    return ring.ownerOf(hash.of(key.array(), key.offset(), key.length(), ring.usesShardKeys()));
  }

  Backend ownerOf(Slice key) {
    return nodes.get(ownerIndexOf(key));
  }

  /** The result completes once the requests that went by the old ring have ended. */
  @SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail, and nobody waits for it.
  CompletableFuture<?> switchTo(Ring next, Map<String, InetSocketAddress> addresses) {
    CompletableFuture<?> drained = drained();
    Map<String, Backend> old = new HashMap<>();
    nodes.forEach(node -> old.put(node.name, node));
    List<Backend> kept = new ArrayList<>();
    for (String member : next.members()) {
      Backend node = old.remove(member);
      kept.add(
          node != null ? node : new Backend(this, member, requireNonNull(addresses.get(member))));
    }
    ring = next;
    nodes = kept;
    drained.thenRun(() -> loop.after(0, () -> old.values().forEach(node -> node.link.close())));
    return drained;
  }

  CompletableFuture<?> drained() {
    return CompletableFuture.allOf(
        nodes.stream().map(node -> node.link.drained()).toArray(CompletableFuture<?>[]::new));
  }
}
