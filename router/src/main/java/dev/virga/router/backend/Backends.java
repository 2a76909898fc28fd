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

  /** An index into {@link #nodes}, which must not be empty. */
  public int ownerIndexOf(Slice key) {
    return ring.ownerOf(hash.of(key.array(), key.offset(), key.length(), ring.usesShardKeys()));
  }

  /** As {@link #ownerIndexOf}, for each of many keys in one array. */
  public int[] ownerIndexesOf(byte[] keys, int[] offsets, int[] lengths) {
    int[] owners = hash.ofAll(keys, offsets, lengths, ring.usesShardKeys());
    for (int i = 0; i < owners.length; i++) {
      owners[i] = ring.ownerOf(Integer.toUnsignedLong(owners[i]));
    }
    return owners;
  }

  public Backend ownerOf(Slice key) {
    return nodes.get(ownerIndexOf(key));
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
    drained.thenRun(() -> loop.after(0, () -> old.values().forEach(node -> node.link.close())));
    return drained;
  }

  public CompletableFuture<?> drained() {
    return CompletableFuture.allOf(
        nodes.stream().map(node -> node.link.drained()).toArray(CompletableFuture<?>[]::new));
  }
}
