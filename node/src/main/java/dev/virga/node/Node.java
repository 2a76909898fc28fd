package dev.virga.node;

import dev.virga.cluster.membership.OwnAddress;
import dev.virga.engine.store.Engine;
import dev.virga.node.admin.AdminCommands;
import dev.virga.node.admin.NodeMetrics;
import dev.virga.node.admin.Settings;
import dev.virga.node.admin.Shutdown;
import dev.virga.node.admin.StatsCommand;
import dev.virga.node.diagnostics.Diagnostics;
import dev.virga.node.diagnostics.OutputDirectory;
import dev.virga.node.execute.Keyspace;
import dev.virga.node.execute.Links;
import dev.virga.node.execute.NodeWorker;
import dev.virga.node.role.ClusterRole;
import dev.virga.node.stats.NodeCounts;
import dev.virga.node.stats.RedisInfo;
import dev.virga.transport.StartupException;
import dev.virga.transport.http.HttpPort;
import dev.virga.transport.metrics.Metrics;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProcessStats;
import dev.virga.transport.socket.BufferBudget;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A running node. */
public final class Node implements AutoCloseable {
  private final Engine engine;
  private final Listener listener;
  private final @Nullable ClusterRole role;
  private final Diagnostics diagnostics;
  private final Shutdown shutdown;
  private final AdminCommands admin;
  private final @Nullable Metrics metrics;

  private Node(NodeConfig config, Listener listener, @Nullable String name) {
    this.listener = listener;
    engine = Engine.start(config.engine());
    diagnostics =
        new Diagnostics(
            engine, new OutputDirectory(config.dumpDirectory()), listener.address().getPort());
    shutdown = new Shutdown(listener, this::leaveCluster, this::release);
    NodeConfig.Joining joining = config.joining();
    role =
        joining == null || name == null
            ? null
            : new ClusterRole(termsOf(joining), name, engine, listener, shutdown::abandon);

    NodeCounts counts = new NodeCounts();
    ProcessStats process = new ProcessStats();
    Settings settings =
        new Settings(
            engine.limits(), listener, role, diagnostics.prefixes, config.engine().evict());
    StatsCommand stats =
        new StatsCommand(engine, listener, role, counts, process, diagnostics, settings);
    admin = new AdminCommands(engine, role, diagnostics, settings, stats, shutdown);

    HttpPort httpPort = listener.httpPort();
    metrics = httpPort == null ? null : new Metrics(listener);
    RedisInfo redisInfo = new RedisInfo(engine, listener, counts, process);
    Keyspace keyspace =
        new Keyspace(engine, role == null ? null : role.handOver.flushes, diagnostics.prefixes);
    var shared = new NodeWorker.Shared(keyspace, role, new Links(), admin, redisInfo);
    listener.accept(
        loop ->
            new NodeWorker(shared, counts.addLoop(Metrics.requestCounts(metrics)), diagnostics));
    if (httpPort != null && metrics != null) {
      NodeMetrics.register(metrics, engine, counts, role);
      httpPort.accept(metrics, () -> ClusterRole.isReadyOrAlone(role));
    }
    if (role != null) {
      role.prepare(listener);
    }
  }

  /**
   * Returns once the node is listening; see {@link #ready}.
   *
   * @throws StartupException if it cannot
   */
  public static Node start(NodeConfig config) {
    BufferBudget budget = BufferBudget.upTo(config.bufferBytes(), config.engine().memoryBytes());
    Listener listener = new Listener(config.listen(), budget, "virga-node");
    NodeConfig.Joining joining = config.joining();
    try {
      return new Node(
          config,
          listener,
          joining == null
              ? null
              : OwnAddress.of(listener.address(), joining.advertised(), joining.cluster()));
    } catch (IllegalArgumentException e) {
      listener.close();
      throw new StartupException(String.valueOf(e.getMessage()), e);
    }
  }

  public InetSocketAddress address() {
    return listener.address();
  }

  /** Null if there is no HTTP port. */
  public @Nullable InetSocketAddress httpAddress() {
    return listener.httpAddress();
  }

  /** Completes when the node is registered, or at once if it stands alone. */
  public CompletableFuture<?> ready() {
    return role == null
        ? CompletableFuture.completedFuture(true)
        : role.membership.firstRegistered().copy();
  }

  /**
   * Completes when the node has stopped: with true if it was asked to, false if it found itself
   * hung.
   */
  public CompletableFuture<Boolean> stopped() {
    return shutdown.stopped.copy();
  }

  /** Has a node that is stopping give up on handing its items over. */
  public void hurry() {
    if (role != null) {
      role.membership.hurry();
    }
  }

  /** Hands the items over, leaves the cluster, and stops. */
  @Override
  public void close() {
    shutdown.request(Duration.ZERO);
    shutdown.stopped.join();
  }

  /** Stops a whole cluster's nodes at once, with no hand-over. */
  public static void closeAll(List<Node> nodes) {
    nodes.forEach(Node::hurry);
    nodes.forEach(node -> node.shutdown.request(Duration.ZERO));
    nodes.forEach(Node::close);
  }

  private static ClusterRole.Terms termsOf(NodeConfig.Joining joining) {
    return new ClusterRole.Terms(
        joining.cluster(),
        joining.fenced(),
        joining.cold(),
        joining.drainTimeout(),
        joining.megabytesPerSecond(),
        joining.zone());
  }

  private void leaveCluster() {
    if (role != null) {
      role.leave();
    }
  }

  private void release() {
    if (role != null) {
      role.close();
    }
    listener.close();
    if (metrics != null) {
      metrics.close();
    }
    admin.close();
    diagnostics.close();
    engine.close();
  }
}
