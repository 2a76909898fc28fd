package dev.virga.node.admin;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.membership.NodeMembership;
import dev.virga.engine.api.Dialect;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineStats;
import dev.virga.engine.store.Limits;
import dev.virga.node.diagnostics.Diagnostics;
import dev.virga.node.diagnostics.PrefixStats;
import dev.virga.node.role.ClusterRole;
import dev.virga.node.role.Heartbeat;
import dev.virga.node.stats.CommandStats;
import dev.virga.node.stats.NodeCounts;
import dev.virga.node.stats.SlabStats;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import dev.virga.protocol.text.request.Verb;
import dev.virga.transport.security.Users;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProcessStats;
import dev.virga.transport.serve.RequestCounts;
import dev.virga.transport.serve.TrafficStats;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Answers {@code stats} and its subcommands. */
public final class StatsCommand {
  private static final int PREFIXES_COUNTED_EXACTLY = 1000;

  /** Virga has no counterpart for these, so they are constants. */
  private static final List<String> ONLY_IN_ARCUS =
      List.of(
          "oldest",
          "umask",
          "growth_factor",
          "chunk_size",
          "reqs_per_event",
          "items:0:age",
          "items:0:evicted_nonzero",
          "items:0:evicted_time",
          "items:0:tailrepairs");

  private final Engine engine;
  private final Listener listener;
  private final @Nullable ClusterRole role;
  private final NodeCounts counts;
  private final ProcessStats process;
  private final Diagnostics diagnostics;
  private final Settings settings;
  private final PrefixStats prefixes;

  /** The counters at the last reset. They themselves never fall, which metrics rely on. */
  private volatile Map<String, Long> baseline = Map.of();

  public StatsCommand(
      Engine engine,
      Listener listener,
      @Nullable ClusterRole role,
      NodeCounts counts,
      ProcessStats process,
      Diagnostics diagnostics,
      Settings settings) {
    this.engine = engine;
    this.listener = listener;
    this.role = role;
    this.counts = counts;
    this.process = process;
    this.diagnostics = diagnostics;
    this.settings = settings;
    this.prefixes = new PrefixStats(engine, diagnostics.prefixes, settings::maxStatsPrefixes);
  }

  Slice answer(List<String> arguments) {
    if (arguments.isEmpty()) {
      return general().toReply();
    }
    List<String> rest = arguments.subList(1, arguments.size());
    return switch (arguments.get(0)) {
      case "reset" -> reset();
      case "settings" -> inDialect(settings.list());
      case "prefixes" -> prefixes.all(rest);
      case "prefixlist" -> prefixes.list(rest);
      case "detail" -> prefixes.detail(rest);
      case "scrub" -> diagnostics.scrub.stats().toReply();
      case "dump" -> diagnostics.dump.stats().toReply();
      case "zookeeper" -> zooKeeper().toReply();
      case "items" -> inDialect(SlabStats.items(engine.stats()));
      case "slabs" -> SlabStats.slabs(engine).toReply();
      case "cachedump" -> SlabStats.cacheDump(engine, rest, process.uptimeSeconds());
      case "hotkeys" -> counts.hotKeys().toReply();
      case "handover" -> role == null ? ClusterRole.NO_CLUSTER : role.handOverStats().toReply();
      case "replication" ->
          role == null ? ClusterRole.NO_CLUSTER : role.replication.figures().toStats().toReply();
      case "sizes" -> Replies.END;
      case "topkeys" -> Replies.NOT_SUPPORTED;
      default -> Replies.NO_MATCHING_STAT;
    };
  }

  private Slice inDialect(StatLines lines) {
    return (listener.dialect() == Dialect.ARCUS ? lines : lines.without(ONLY_IN_ARCUS)).toReply();
  }

  private StatLines general() {
    EngineStats store = engine.stats();
    TrafficStats traffic = listener.stats();
    Map<String, Long> commands = CommandStats.of(counts.commands());
    Map<String, Long> counters = counters(store, traffic, commands);
    Limits limits = engine.limits();
    Heartbeat heartbeat = role == null ? null : role.heartbeat;
    StatLines stats = process.identity();
    Consumer<String> putCounter =
        name -> stats.put(name, counters.getOrDefault(name, 0L) - baseline.getOrDefault(name, 0L));
    stats
        .put("hb_count", heartbeat == null ? 0 : heartbeat.beats())
        .put("hb_latency", heartbeat == null ? 0 : heartbeat.totalMillis());
    ProcessStats.putCpuTimes(stats);
    stats.put("daemon_connections", 0).put("curr_connections", traffic.openConnections());
    List.of("quit_connections", "reject_connections", "total_connections").forEach(putCounter);
    stats.put("connection_structures", traffic.openConnections());
    commands.keySet().forEach(putCounter);
    stats.put("stat_prefixes", diagnostics.prefixes.size());
    List.of("bytes_read", "bytes_written").forEach(putCounter);
    stats
        .put("limit_maxbytes", limits.memoryBytes())
        .put("limit_maxconns", listener.maxConnections());
    stats
        .put("threads", listener.threads())
        .put("conn_yields", 0)
        .put("curr_prefixes", prefixCount());
    List.of("reclaimed", "evictions", "outofmemorys").forEach(putCounter);
    stats.put("sticky_items", store.stickyItems()).put("curr_items", store.items());
    putCounter.accept("total_items");
    stats
        .put("sticky_bytes", store.stickyBytes())
        .put("bytes", store.itemBytes())
        .put("sticky_limit", limits.stickyBytes())
        .put("engine_maxbytes", limits.memoryBytes())
        .put("engine_malloced", store.takenBytes());
    // The rest are Virga's own.
    List.of("requests", "read_hits", "read_misses", "misdated_writes").forEach(putCounter);
    if (role != null) {
      stats.add(role.handOverStats());
    }
    Users users = listener.security().users();
    if (users != null) {
      stats.put("old_password_connections", users.oldPasswordConnections());
    }
    return stats.put("sockets", listener.socketKind()).put("virga_version", ProcessStats.VERSION);
  }

  private Map<String, Long> counters(
      EngineStats store, TrafficStats traffic, Map<String, Long> commands) {
    Map<String, Long> counters = new HashMap<>(commands);
    counters.put(
        "quit_connections",
        counts.requests().stream()
            .mapToLong(loop -> loop.of(Protocol.TEXT).requests(Verb.QUIT))
            .sum());
    counters.put("requests", counts.requests().stream().mapToLong(RequestCounts::requests).sum());
    counters.put("misdated_writes", counts.misdatedWrites());
    counters.put("read_hits", counts.reads(true));
    counters.put("read_misses", counts.reads(false));
    Users users = listener.security().users();
    if (users != null) {
      counters.put("cmd_auth", users.logins());
      counters.put("auth_errors", users.failedLogins());
    }
    counters.put("reject_connections", traffic.rejectedConnections());
    counters.put("total_connections", traffic.totalConnections());
    counters.put("bytes_read", traffic.bytesRead());
    counters.put("bytes_written", traffic.bytesWritten());
    counters.put("reclaimed", store.reclaimed());
    counters.put("evictions", store.evictions());
    counters.put("outofmemorys", store.refusals());
    counters.put("total_items", store.stores());
    return counters;
  }

  private Slice reset() {
    baseline = counters(engine.stats(), listener.stats(), CommandStats.of(counts.commands()));
    diagnostics.prefixes.clear();
    return Replies.line("RESET");
  }

  /** Scaled up from a sample if there are very many, so that {@code stats} is always quick. */
  private long prefixCount() {
    ScanPage<PrefixInfo> page = engine.scanPrefixes(0, PREFIXES_COUNTED_EXACTLY);
    long named = page.entries().stream().filter(prefix -> !prefix.name().isEmpty()).count();
    return page.nextCursor() == 0 ? named : (named << ScanPage.CURSOR_BITS) / page.nextCursor();
  }

  private StatLines zooKeeper() {
    boolean attached = role != null && role.membership.phase() != NodeMembership.Phase.DETACHED;
    return new StatLines()
        .put("zk_libversion", NodeMembership.libraryVersion())
        .put("zk_timeout", role == null ? 0 : role.membership.sessionTimeout().toMillis())
        .put("zk_failstop", settings.failsStop() ? "on" : "off")
        .put("zk_connected", attached && requireNonNull(role).membership.isConnected())
        .put("zk_ready", role != null && role.isReady());
  }
}
