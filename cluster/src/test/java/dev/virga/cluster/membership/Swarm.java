package dev.virga.cluster.membership;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;

/** Nodes without stores and routers without clients, in one service. */
final class Swarm implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  final Map<String, NodeMembership> nodes = new ConcurrentSkipListMap<>();
  final AtomicInteger acceptedOffers = new AtomicInteger();
  final AtomicInteger doubleOwners = new AtomicInteger();

  private final ClusterConfig config;
  private final Map<RouterMembership, RingKeeper> routers = new HashMap<>();
  private final Map<String, NodeMembership> started = new ConcurrentHashMap<>();
  private final Set<String> openOffers = ConcurrentHashMap.newKeySet();
  private final Map<String, Arcs> held = new HashMap<>();

  Swarm(ClusterConfig config) {
    this.config = config;
  }

  static String nameOf(int node) {
    return "10.0.%d.%d:11211".formatted(100 + node / 100, 100 + node % 100);
  }

  void startNode(int node) {
    String name = nameOf(node);
    started.put(name, new NodeMembership(config, name, false, false, new Storeless(name)));
    nodes.put(name, started.get(name));
  }

  void startRouter() {
    RingKeeper keeper = new RingKeeper();
    routers.put(
        new RouterMembership(config, "10.1.0." + routers.size() + ":11211", Fields.NONE, keeper),
        keeper);
  }

  void stopNode(int node) {
    try (NodeMembership leaver = nodes.remove(nameOf(node))) {
      leaver.leave(PATIENCE);
    }
  }

  void crashNode(int node) {
    hold(nameOf(node), arcs -> Arcs.NONE);
    nodes.remove(nameOf(node)).close();
  }

  /** Until every member has the ring of the present nodes. */
  void awaitRing() {
    List<String> members = List.copyOf(nodes.keySet());
    await(
        () ->
            nodes.values().stream()
                    .allMatch(node -> node.ownership().ring().members().equals(members))
                && routers.values().stream()
                    .allMatch(router -> router.ring.members().equals(members)));
  }

  /** Until every node serves its share of that ring, too, and no lock is held. */
  void awaitRest() {
    awaitRing();
    await(() -> nodes.values().stream().noneMatch(node -> node.ownership().alert()));
  }

  static void await(BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new AssertionError("the members did not get there in " + PATIENCE);
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2));
    }
  }

  /** Side by side, since each close takes ZooKeeper's client 100 ms. */
  @Override
  public void close() {
    List<Thread> closers = new ArrayList<>();
    nodes.values().forEach(node -> closers.add(new Thread(node::close)));
    routers.keySet().forEach(router -> closers.add(new Thread(router::close)));
    closers.forEach(Thread::start);
    closers.forEach(Uninterruptibles::joinUninterruptibly);
  }

  private synchronized void hold(String node, UnaryOperator<Arcs> change) {
    held.put(node, change.apply(held.getOrDefault(node, Arcs.NONE)));
  }

  private synchronized boolean serves(String node, Arcs arcs) {
    return !held.getOrDefault(node, Arcs.NONE).and(arcs).isEmpty();
  }

  private synchronized void takeOn(String node, Arcs gained) {
    if (held.values().stream().anyMatch(arcs -> !arcs.and(gained).isEmpty())) {
      doubleOwners.incrementAndGet();
    }
    hold(node, gained::or);
  }

  /** Its offers stand until they are accepted, which is all that a hand-over takes here. */
  private final class Storeless extends IdleListener {
    private final String name;
    private volatile List<Offer> offered = List.of();

    Storeless(String name) {
      this.name = name;
    }

    @Override
    public void giveUp(Arcs served, Arcs kept, List<Offer> offers, boolean shardKeys) {
      hold(name, arcs -> kept);
      offers.forEach(offer -> openOffers.add(offer.id()));
      offered = offers;
    }

    @Override
    public void dropAll() {
      hold(name, arcs -> Arcs.NONE);
    }

    @Override
    public void takeOn(Arcs gained, List<Offer> accepted) {
      Swarm.this.takeOn(name, gained);
      acceptedOffers.addAndGet(accepted.size());
      for (Offer offer : accepted) {
        openOffers.remove(offer.id());
        Optional.ofNullable(started.get(offer.from())).ifPresent(NodeMembership::refresh);
      }
    }

    @Override
    public boolean isOffering(String offer) {
      return openOffers.contains(offer);
    }

    @Override
    public boolean isIdle() {
      return offered.stream()
          .noneMatch(offer -> isOffering(offer.id()) && !serves(offer.to(), offer.arcs()));
    }
  }

  private static final class RingKeeper implements RouterMembership.Follower {
    volatile Ring ring = Ring.EMPTY;

    @Override
    public CompletableFuture<?> switchTo(Ring next) {
      ring = next;
      return CompletableFuture.completedFuture(true);
    }

    @Override
    public void observe(ClusterState state) {}
  }
}
