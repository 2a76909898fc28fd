package dev.virga.router;

import com.google.common.net.HostAndPort;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.cluster.ClusterConfig;
import dev.virga.cluster.membership.OwnAddress;
import dev.virga.cluster.membership.RouterMembership;
import dev.virga.cluster.replication.Replicas;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import dev.virga.engine.api.SizeLimits;
import dev.virga.router.backend.Backend;
import dev.virga.router.backend.Backends;
import dev.virga.router.execute.Farewell;
import dev.virga.router.execute.RouterWorker;
import dev.virga.router.status.ClusterStats;
import dev.virga.router.status.RouterMetrics;
import dev.virga.router.status.StatusPage;
import dev.virga.transport.ListenConfig;
import dev.virga.transport.http.HttpPort;
import dev.virga.transport.metrics.Metrics;
import dev.virga.transport.security.Security;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProcessStats;
import dev.virga.transport.socket.BufferBudget;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A running router. It keeps no state that matters, so a cluster can have any number. */
public final class Router implements AutoCloseable {
  /** More than a node's: the parts of a reply wait here for each other. */
  private static final long BUFFER_BYTES = 256 << 20;

  private final Listener listener;
  private final List<Backends> loops = new CopyOnWriteArrayList<>();
  private final @Nullable RouterMembership membership;
  private final @Nullable Metrics metrics;
  private final Farewell farewell;
  private final LongAdder ringChanges = new LongAdder();
  private volatile Ring ring = Ring.EMPTY;
  private final CountDownLatch accepting = new CountDownLatch(1);

  /** The latest state, while replicas are on. */
  private volatile @Nullable ClusterState replicated;

  private volatile SizeLimits limits = SizeLimits.DEFAULT;

  /** Without a cluster it follows no ZooKeeper, and must be given a ring. */
  private Router(
      Listener listener,
      Duration nodeTimeout,
      @Nullable ClusterConfig cluster,
      boolean splitsTransactions) {
    this.listener = listener;
    farewell = new Farewell(listener);
    Fields facts =
        Fields.NONE
            .with(ClusterState.VERSION, ProcessStats.VERSION)
            .with(ClusterState.STARTED, Instant.now().getEpochSecond());
    RouterMembership member =
        cluster == null
            ? null
            : new RouterMembership(
                cluster, OwnAddress.ofRouter(listener.address(), cluster), facts, new Follower());
    membership = member;
    HttpPort httpPort = listener.httpPort();
    metrics = httpPort == null ? null : new Metrics(listener);
    DoubleConsumer fanOutWidths = metrics == null ? null : RouterMetrics.fanOutWidths(metrics);
    ClusterStats stats = new ClusterStats(listener, loops);
    Security security = listener.security();
    var links =
        new Backend.Settings(
            nodeTimeout,
            security,
            listener.dialect(),
            this::reprieveNanos,
            () -> replicated != null);
    var shared =
        new RouterWorker.Shared(
            this::holdsLease, this::limits, stats, farewell, splitsTransactions, fanOutWidths);
    listener.accept(
        loop -> {
          Backends backends = new Backends(loop, links, Metrics.requestCounts(metrics));
          loops.add(backends);
          return new RouterWorker(shared, backends);
        });
    accepting.countDown();
    if (httpPort != null && metrics != null && cluster != null && member != null) {
      RouterMetrics.register(metrics, loops);
      metrics.flag("ready", "Whether the router knows of a node", this::isReady);
      metrics.zooKeeper(member::isConnected, () -> ring.members().size(), ringChanges::sum);
      new StatusPage(loops, cluster.service(), security, member::isConnected, () -> replicated)
          .serveOn(httpPort);
      httpPort.accept(metrics, this::answerProbe);
    }
  }

  /**
   * Returns once the router is listening; see {@link #ready}.
   *
   * @throws StartupException if it cannot
   */
  public static Router start(RouterConfig config) {
    return new Router(
        bind(config.listen()), config.nodeTimeout(), config.cluster(), config.splitsTransactions());
  }

  /** A router over a fixed list of nodes that stand alone, for a rehearsal. Internal to Virga. */
  public static Router startOver(List<String> nodes, ListenConfig listen, Duration nodeTimeout) {
    Router router = new Router(bind(listen), nodeTimeout, null, false);
    router.new Follower().switchTo(new Ring(nodes, false)).join();
    return router;
  }

  private static Listener bind(ListenConfig listen) {
    return new Listener(listen, BufferBudget.upTo(BUFFER_BYTES, 0), "virga-router");
  }

  public InetSocketAddress address() {
    return listener.address();
  }

  /** Null if there is no HTTP port. */
  public @Nullable InetSocketAddress httpAddress() {
    return listener.httpAddress();
  }

  /** Completes when the router has read the ring. */
  public CompletableFuture<?> ready() {
    return membership == null
        ? CompletableFuture.completedFuture(true)
        : membership.firstRead().copy();
  }

  /**
   * Turns unready and serves on for a while, then answers what has been asked and closes the
   * clients' connections. Follow with {@link #close}.
   *
   * @param delay how long to serve on; null for a few seconds, or one if nobody uses the router
   */
  public void drain(@Nullable Duration delay) {
    farewell.take(delay);
  }

  /** Has {@link #drain} return now. From any thread. */
  public void hurry() {
    farewell.hurry();
  }

  /** Lets the requests that are with the nodes end, and stops. */
  @Override
  public void close() {
    listener.stopAccepting();
    if (membership != null) {
      membership.close();
    }
    onEachLoop(Backends::drained).join();
    listener.awaitBatches();
    listener.close();
    if (metrics != null) {
      metrics.close();
    }
  }

  private boolean isReady() {
    return !farewell.hasBegun() && !ring.isEmpty() && holdsLease();
  }

  private boolean holdsLease() {
    return membership == null || membership.lease().isValid();
  }

  private long reprieveNanos() {
    return membership == null ? -1 : membership.reprieveNanos();
  }

  private boolean answerProbe() {
    farewell.noteProbe();
    return isReady();
  }

  /** The most that any node accepts. A node that accepts less refuses the request itself. */
  private SizeLimits limits() {
    return limits;
  }

  /** Returns once each loop has begun its work. */
  private CompletableFuture<?> onEachLoop(Function<Backends, CompletableFuture<?>> work) {
    List<CompletableFuture<?>> results = new CopyOnWriteArrayList<>();
    loops.stream()
        .map(backends -> backends.loop.submit(() -> results.add(work.apply(backends))))
        .toList()
        .forEach(CompletableFuture::join);
    return CompletableFuture.allOf(results.toArray(CompletableFuture<?>[]::new));
  }

  private final class Follower implements RouterMembership.Follower {
    @Override
    public CompletableFuture<?> switchTo(Ring ring) {
      Uninterruptibles.awaitUninterruptibly(accepting);
      Map<String, InetSocketAddress> addresses = new HashMap<>();
      for (String member : ring.members()) {
        // Here, because a name could take a lookup, which must not happen on an event loop.
        HostAndPort address = HostAndPort.fromString(member);
        addresses.put(member, new InetSocketAddress(address.getHost(), address.getPort()));
      }
      CompletableFuture<?> settled = onEachLoop(backends -> backends.switchTo(ring, addresses));
      Router.this.ring = ring;
      ringChanges.increment();
      return settled;
    }

    @Override
    public void observe(ClusterState state) {
      replicated = Replicas.askedIn(state) > 0 ? state : null;
      SizeLimits usual = SizeLimits.DEFAULT;
      limits =
          new SizeLimits(
              state.largest(ClusterState.ITEM_BYTES, usual.itemBytes()),
              state.largest(ClusterState.ELEMENT_BYTES, usual.elementBytes()),
              state.largest(ClusterState.MAP_FIELDS, usual.mapFields()));
    }
  }
}
