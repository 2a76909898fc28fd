package dev.virga.router.backend;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.ring.KetamaHash;
import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.Slice;
import dev.virga.transport.serve.RequestCounts;
import dev.virga.transport.socket.Loop;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToLongFunction;

/** The ring and a link to each node, as one event loop has them, and what that loop has counted. */
public final class Backends {
  public final Loop loop;
  public final RequestCounts requests;
  public final RouterCounts counts = new RouterCounts();

  private final Backend.Settings settings;
  private final KetamaHash hash = new KetamaHash();
  private Ring ring = Ring.EMPTY;

  private List<Backend> nodes = List.of();

  public Backends(Loop loop, Backend.Settings settings, RequestCounts requests) {
    this.requests = requests;
    this.loop = loop;
    this.settings = settings;
  }

  public static long sum(List<Backends> loops, ToLongFunction<RouterCounts> figure) {
    return loops.stream().mapToLong(loop -> figure.applyAsLong(loop.counts)).sum();
  }

  public Ring ring() {
    return ring;
  }

  /** In the order of the ring's members. */
  public List<Backend> nodes() {
    return nodes;
  }

  /** A route is an index into {@link #nodes}, or that plus their number for a node as a backup. */
  public Backend onRoute(int route) {
    return route < nodes.size() ? nodes.get(route) : nodes.get(route - nodes.size()).standIn();
  }

  /**
   * The routes of many keys in one array, each below a {@link #routeCount}. There must be a node.
   */
  public int[] routesOf(byte[] keys, int[] offsets, int[] lengths, int routeCount) {
    int[] routes = hash.ofAll(keys, offsets, lengths, ring.usesShardKeys());
    boolean mayStandIn = routeCount > nodes.size();
    for (int i = 0; i < routes.length; i++) {
      routes[i] = routeOf(Integer.toUnsignedLong(routes[i]), mayStandIn);
    }
    return routes;
  }

  /** One more than the highest route that such a request can have. */
  public int routeCount(boolean writes) {
    return mayStandIn(writes) ? 2 * nodes.size() : nodes.size();
  }

  public Backend ownerOf(Slice key) {
    return nodeFor(key, true);
  }

  /** The key's owner; or for a read, while that is silent, its first backup. */
  public Backend nodeFor(Slice key, boolean writes) {
    long position = hash.of(key.array(), key.offset(), key.length(), ring.usesShardKeys());
    return onRoute(routeOf(position, mayStandIn(writes)));
  }

  private boolean mayStandIn(boolean writes) {
    return !writes && settings.hasReplicas().getAsBoolean() && nodes.size() > 1;
  }

  private int routeOf(long position, boolean mayStandIn) {
    int owner = ring.ownerOf(position);
    return mayStandIn && nodes.get(owner).link.isSilent()
        ? nodes.size() + ring.heirOf(position)
        : owner;
  }

  /** The result completes once the requests that went by the old ring have ended. */
  @SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail, and nobody waits for it.
  public CompletableFuture<?> switchTo(Ring next, Map<String, InetSocketAddress> addresses) {
    CompletableFuture<?> drained = drained();
    Map<String, Backend> old = new HashMap<>();
    nodes.forEach(node -> old.put(node.name, node));
    List<Backend> kept = new ArrayList<>();
    for (String member : next.members()) {
      Backend node = old.remove(member);
      kept.add(
          node != null
              ? node
              : new Backend(loop, settings, member, requireNonNull(addresses.get(member))));
    }
    ring = next;
    nodes = kept;
    drained.thenRun(() -> loop.after(0, () -> old.values().forEach(Backend::close)));
    return drained;
  }

  public CompletableFuture<?> drained() {
    return CompletableFuture.allOf(
        nodes.stream().map(node -> node.link.drained()).toArray(CompletableFuture<?>[]::new));
  }
}
