package dev.virga.router;

import com.google.common.net.HostAndPort;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.cluster.membership.OwnAddress;
import dev.virga.cluster.membership.RouterMembership;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.ClusterState.Znode;
import dev.virga.cluster.znode.Fields;
import dev.virga.engine.api.SizeLimits;
import dev.virga.transport.http.HttpPort;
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
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** A running router. It keeps no state that matters, so a cluster can have any number. */
public final class Router implements AutoCloseable {
  /** More than a node's: the parts of a reply wait here for each other. */
  private static final long BUFFER_BYTES = 256 << 20;

  final RouterConfig config;
  final Listener listener;
  final ProcessStats process = new ProcessStats();
  final List<RouterWorker> workers = new CopyOnWriteArrayList<>();
  final RouterMembership membership;

  final @Nullable RouterMetrics metrics;

  private final Farewell farewell;
  private final LongAdder ringChanges = new LongAdder();
  private volatile Ring ring = Ring.EMPTY;
  private final CountDownLatch accepting = new CountDownLatch(1);
  private volatile SizeLimits limits = SizeLimits.DEFAULT;

  private Router(RouterConfig config, Listener listener, String name) {
    this.config = config;
    this.listener = listener;
    farewell = new Farewell(listener);
    Fields facts =
        Fields.NONE
            .with(ClusterState.VERSION, ProcessStats.VERSION)
            .with(ClusterState.STARTED, Instant.now().getEpochSecond());
    membership = new RouterMembership(config.cluster(), name, facts, new Follower());
    HttpPort httpPort = listener.httpPort();
    metrics = httpPort == null ? null : new RouterMetrics(this);
    listener.accept(
        loop -> {
          RouterWorker worker = new RouterWorker(this, loop);
          workers.add(worker);
          return farewell.watching(worker);
        });
    accepting.countDown();
    if (httpPort != null && metrics != null) {
      StatusPage.serve(this, httpPort);
      httpPort.accept(metrics.metrics, this::answerProbe);
    }
  }

  /**
   * Returns once the router is listening; see {@link #ready}.
   *
   * @throws StartupException if it cannot
   */
  public static Router start(RouterConfig config) {
    Listener listener =
        new Listener(config.listen(), BufferBudget.upTo(BUFFER_BYTES, 0), "virga-router");
    return new Router(config, listener, OwnAddress.ofRouter(listener.address(), config.cluster()));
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
    return membership.firstRead().copy();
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
    membership.close();
    onEachLoop(RouterWorker::drained).join();
    listener.awaitBatches();
    listener.close();
    if (metrics != null) {
      metrics.metrics.close();
    }
  }

  boolean isReady() {
    return !farewell.hasBegun() && !ring.isEmpty() && membership.lease().isValid();
  }

  private boolean answerProbe() {
    farewell.noteProbe();
    return isReady();
  }

  Ring ring() {
    return ring;
  }

  long ringChanges() {
    return ringChanges.sum();
  }

  long sum(ToLongFunction<RouterCounts> figure) {
    return workers.stream().mapToLong(worker -> figure.applyAsLong(worker.counts)).sum();
  }

  /** The most that any node accepts. A node that accepts less refuses the request itself. */
  SizeLimits limits() {
    return limits;
  }

  /** Returns once each loop has begun its work. */
  private CompletableFuture<?> onEachLoop(Function<RouterWorker, CompletableFuture<?>> work) {
    List<CompletableFuture<?>> results = new CopyOnWriteArrayList<>();
    workers.stream()
        .map(worker -> worker.loop.submit(() -> results.add(work.apply(worker))))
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
      CompletableFuture<?> settled = onEachLoop(worker -> worker.switchTo(ring, addresses));
      Router.this.ring = ring;
      ringChanges.increment();
      return settled;
    }

    @Override
    public void observe(ClusterState state) {
      SizeLimits usual = SizeLimits.DEFAULT;
      limits =
          new SizeLimits(
              largest(state, ClusterState.ITEM_BYTES, usual.itemBytes()),
              largest(state, ClusterState.ELEMENT_BYTES, usual.elementBytes()),
              largest(state, ClusterState.MAP_FIELDS, usual.mapFields()));
    }

    private static int largest(ClusterState state, String field, int usual) {
      return state.nodes().values().stream()
          .map(Znode::fieldsOrNone)
          .mapToInt(record -> record.number(field, usual))
          .max()
          .orElse(usual);
    }
  }
}
