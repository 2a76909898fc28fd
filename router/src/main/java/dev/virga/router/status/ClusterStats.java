package dev.virga.router.status;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.text.reply.PrefixLine;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.StatLines;
import dev.virga.router.backend.Backends;
import dev.virga.router.backend.RouterCounts;
import dev.virga.transport.link.Call;
import dev.virga.transport.security.Users;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProcessStats;
import dev.virga.transport.serve.TrafficStats;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.TreeSet;

/** The router's {@code stats}: the nodes' added up, under the router's own process and clients. */
public final class ClusterStats {
  private static final Slice ITEM = Slice.of("ITEM ");
  private static final String OLD_PASSWORDS = "old_password_connections";

  private final ProcessStats process = new ProcessStats();
  private final Listener listener;
  private final List<Backends> loops;

  public ClusterStats(Listener listener, List<Backends> loops) {
    this.listener = listener;
    this.loops = loops;
  }

  public String redisInfo() {
    return process.redisInfo(listener);
  }

  public Slice of(List<Slice> nodeStats, List<Slice> nodePrefixes) {
    List<StatLines> nodes = nodeStats.stream().map(StatLines::read).toList();
    StatLines stats = process.identity();
    nodes.forEach(stats::add);
    process.identity().asMap().forEach(stats::put);
    ProcessStats.putCpuTimes(stats);
    Users users = listener.security().users();
    if (users != null) {
      stats
          .put("cmd_auth", users.logins())
          .put("auth_errors", users.failedLogins())
          .put(OLD_PASSWORDS, stats.number(OLD_PASSWORDS) + users.oldPasswordConnections());
    }
    TrafficStats traffic = listener.stats();
    return stats
        .put("curr_connections", traffic.openConnections())
        .put("reject_connections", traffic.rejectedConnections())
        .put("total_connections", traffic.totalConnections())
        .put("connection_structures", traffic.openConnections())
        .put("bytes_read", traffic.bytesRead())
        .put("bytes_written", traffic.bytesWritten())
        .put("limit_maxconns", listener.maxConnections())
        .put("threads", listener.threads())
        .put("stat_prefixes", largest(nodes, "stat_prefixes"))
        .put(
            "curr_prefixes",
            Math.max(largest(nodes, "curr_prefixes"), distinctPrefixes(nodePrefixes)))
        .put("sockets", listener.socketKind())
        .put("virga_version", ProcessStats.VERSION)
        .put("router_nodes", nodes.size())
        .put("router_node_failures", Backends.sum(loops, RouterCounts::failures))
        .put(
            "router_node_timeouts",
            Backends.sum(loops, counts -> counts.failures(Call.Failure.TIMED_OUT)))
        .put("router_degraded_replies", Backends.sum(loops, counts -> counts.degradedReplies))
        .toReply();
  }

  /** Those of one node, with the memory of all, and the router's own way of listening. */
  public Slice settings(List<Slice> replies) {
    List<StatLines> nodes = replies.stream().map(StatLines::read).toList();
    StatLines settings = nodes.isEmpty() ? new StatLines() : nodes.get(0);
    for (String name : List.of("maxbytes", "sticky_limit")) {
      settings.put(name, nodes.stream().mapToLong(node -> node.number(name)).sum());
    }
    boolean hasUsers = listener.security().users() != null;
    return settings
        .put("maxconns", listener.maxConnections())
        .put("tcpport", listener.address().getPort())
        .put("inter", listener.address().getHostString())
        .put("num_threads", listener.threads())
        .put("auth_enabled_sasl", hasUsers ? "yes" : "no")
        .put("auth_sasl_engine", hasUsers ? "scram" : "none")
        .put("auth_required_sasl", hasUsers ? "yes" : "no")
        .put("item_size_max", largest(nodes, "item_size_max"))
        .toReply();
  }

  /** Of {@code stats items}, {@code slabs}, {@code scrub}, {@code dump} or {@code zookeeper}. */
  public static Slice group(List<Slice> replies) {
    List<StatLines> nodes = replies.stream().map(StatLines::read).toList();
    StatLines all = new StatLines();
    nodes.forEach(all::add);
    for (String name : List.copyOf(all.asMap().keySet())) {
      List<String> values =
          nodes.stream().map(node -> node.asMap().get(name)).filter(Objects::nonNull).toList();
      switch (name.substring(name.lastIndexOf(':') + 1)) {
        case "active_slabs", "chunk_size", "chunks_per_page", "last_run", "zk_timeout" ->
            all.put(name, largest(nodes, name));
        case "status" -> all.put(name, values.contains("running") ? "running" : "stopped");
        case "success", "zk_connected", "zk_ready" ->
            all.put(name, Collections.frequency(values, "true") == nodes.size());
        case "run_mode", "prefix", "filepath", "zk_libversion", "zk_failstop" ->
            all.put(name, String.join(",", new TreeSet<>(values)));
        default -> {}
      }
    }
    return all.toReply();
  }

  /** The nodes' lines of {@code stats cachedump CLASS LIMIT}, up to that limit. */
  public static Slice cacheDump(List<Slice> replies, List<String> arguments) {
    Long limit = arguments.size() < 3 ? null : Literals.number(arguments.get(2), 1, Long.MAX_VALUE);
    long left = limit == null ? Long.MAX_VALUE : limit;
    Output out = new Output();
    for (Slice reply : replies) {
      for (ReplyReader in = new ReplyReader(reply); left > 0 && in.sees(ITEM); left--) {
        out.put(in.line());
      }
    }
    return out.put(Replies.END).written();
  }

  /** Most prefixes are on every node, so their numbers cannot be added. */
  private static long distinctPrefixes(List<Slice> replies) {
    return replies.stream()
        .flatMap(reply -> PrefixLine.readAll(reply).stream())
        .map(PrefixLine::name)
        .filter(name -> !name.equals(Replies.NO_PREFIX))
        .distinct()
        .count();
  }

  private static long largest(List<StatLines> nodes, String name) {
    return nodes.stream().mapToLong(node -> node.number(name)).max().orElse(0);
  }
}
