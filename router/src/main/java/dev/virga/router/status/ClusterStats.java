package dev.virga.router.status;

import dev.virga.engine.api.Slice;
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
import java.util.List;

/** The router's {@code stats}: the nodes' added up, under the router's own process and clients. */
public final class ClusterStats {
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
