package dev.virga.node;

import static java.util.Objects.requireNonNull;

import dev.virga.cluster.membership.NodeMembership;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.EngineStats;
import dev.virga.engine.store.Limits;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.StatLines;
import dev.virga.protocol.text.Verb;
import dev.virga.transport.security.Users;
import dev.virga.transport.serve.ProcessStats;
import dev.virga.transport.serve.TrafficStats;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Answers {@code stats} and its subcommands. */
final class StatsCommand {
  private static final int PREFIXES_COUNTED_EXACTLY = 1000;

  private final Node node;
  private final Settings settings;
  private final Scrub scrub;
  private final Dump dump;
  private final PrefixStats prefixes;

  /** The counters at the last reset. They themselves never fall, which metrics rely on. */
  private volatile Map<String, Long> baseline = Map.of();

  StatsCommand(Node node, Settings settings, Scrub scrub, Dump dump) {
    this.node = node;
    this.settings = settings;
    this.scrub = scrub;
    this.dump = dump;
    this.prefixes =
        new PrefixStats(node.engine, node.diagnostics.prefixes, settings::maxStatsPrefixes);
  }

  Slice answer(List<String> arguments) {
    if (arguments.isEmpty()) {
      return general().toReply();
    }
    List<String> rest = arguments.subList(1, arguments.size());
    return switch (arguments.get(0)) {
      case "reset" -> reset();
      case "settings" -> settings.list().toReply();
      case "prefixes" -> prefixes.all(rest);
      case "prefixlist" -> prefixes.list(rest);
      case "detail" -> prefixes.detail(rest);
      case "scrub" -> scrub.stats().toReply();
      case "dump" -> dump.stats().toReply();
      case "zookeeper" -> zooKeeper().toReply();
      case "items" -> SlabStats.items(node.engine.stats()).toReply();
      case "slabs" -> SlabStats.slabs(node.engine).toReply();
      case "cachedump" -> SlabStats.cacheDump(node.engine, rest, node.process.uptimeSeconds());
      case "hotkeys" -> HotKeys.report(node.workers).toReply();
      case "handover" ->
          node.role == null ? AdminCommands.NO_CLUSTER : node.role.handOverStats().toReply();
      case "sizes" -> Replies.END;
      case "topkeys" -> Replies.NOT_SUPPORTED;
      default -> Replies.NO_MATCHING_STAT;
    };
  }

  private StatLines general() {
    EngineStats engine = node.engine.stats();
    TrafficStats traffic = node.listener.stats();
    Map<String, Long> commands = CommandStats.of(CommandCounts.sum(node.workers));
    Map<String, Long> counters = counters(engine, traffic, commands);
    Limits limits = node.engine.limits();
    Heartbeat heartbeat = node.role == null ? null : node.role.heartbeat;
    StatLines stats = node.process.identity();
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
    stats.put("stat_prefixes", node.diagnostics.prefixes.size());
    List.of("bytes_read", "bytes_written").forEach(putCounter);
    stats
        .put("limit_maxbytes", limits.memoryBytes())
        .put("limit_maxconns", node.listener.maxConnections());
    stats
        .put("threads", node.listener.threads())
        .put("conn_yields", 0)
        .put("curr_prefixes", prefixCount());
    List.of("reclaimed", "evictions", "outofmemorys").forEach(putCounter);
    stats.put("sticky_items", engine.stickyItems()).put("curr_items", engine.items());
    putCounter.accept("total_items");
    stats
        .put("sticky_bytes", engine.stickyBytes())
        .put("bytes", engine.itemBytes())
        .put("sticky_limit", limits.stickyBytes())
        .put("engine_maxbytes", limits.memoryBytes())
        .put("engine_malloced", engine.takenBytes());
    // The rest are Virga's own.
    List.of("requests", "read_hits", "read_misses").forEach(putCounter);
    if (node.role != null) {
      stats.add(node.role.handOverStats());
    }
    Users users = node.listener.security().users();
    if (users != null) {
      stats.put("old_password_connections", users.oldPasswordConnections());
    }
    return stats
        .put("sockets", node.listener.socketKind())
        .put("virga_version", ProcessStats.VERSION);
  }

  private Map<String, Long> counters(
      EngineStats engine, TrafficStats traffic, Map<String, Long> commands) {
    Map<String, Long> counters = new HashMap<>(commands);
    counters.put(
        "quit_connections",
        node.workers.stream().mapToLong(worker -> worker.requests.requests(Verb.QUIT)).sum());
    counters.put(
        "requests", node.workers.stream().mapToLong(worker -> worker.requests.requests()).sum());
    counters.put("read_hits", CommandStats.reads(node.workers, true));
    counters.put("read_misses", CommandStats.reads(node.workers, false));
    Users users = node.listener.security().users();
    if (users != null) {
      counters.put("cmd_auth", users.logins());
      counters.put("auth_errors", users.failedLogins());
    }
    counters.put("reject_connections", traffic.rejectedConnections());
    counters.put("total_connections", traffic.totalConnections());
    counters.put("bytes_read", traffic.bytesRead());
    counters.put("bytes_written", traffic.bytesWritten());
    counters.put("reclaimed", engine.reclaimed());
    counters.put("evictions", engine.evictions());
    counters.put("outofmemorys", engine.refusals());
    counters.put("total_items", engine.stores());
    return counters;
  }

  private Slice reset() {
    baseline =
        counters(
            node.engine.stats(),
            node.listener.stats(),
            CommandStats.of(CommandCounts.sum(node.workers)));
    node.diagnostics.prefixes.clear();
    return Replies.line("RESET");
  }

  /** Scaled up from a sample if there are very many, so that {@code stats} is always quick. */
  private long prefixCount() {
    ScanPage<PrefixInfo> page = node.engine.scanPrefixes(0, PREFIXES_COUNTED_EXACTLY);
    long named = page.entries().stream().filter(prefix -> !prefix.name().isEmpty()).count();
    return page.nextCursor() == 0 ? named : (named << ScanPage.CURSOR_BITS) / page.nextCursor();
  }

  private StatLines zooKeeper() {
    ClusterRole role = node.role;
    boolean attached = role != null && role.membership.phase() != NodeMembership.Phase.DETACHED;
    return new StatLines()
        .put("zk_libversion", NodeMembership.libraryVersion())
        .put("zk_timeout", role == null ? 0 : role.membership.sessionTimeout().toMillis())
        .put("zk_failstop", settings.failsStop() ? "on" : "off")
        .put("zk_connected", attached && requireNonNull(role).membership.isConnected())
        .put("zk_ready", role != null && role.isReady());
  }
}
