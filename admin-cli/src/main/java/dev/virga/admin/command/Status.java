package dev.virga.admin.command;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonIgnore;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Table;
import dev.virga.cluster.replication.Safety;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.cluster.znode.Fields;
import dev.virga.protocol.text.reply.StatLines;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A cluster at a glance. The names of these records' components are the JSON output. */
record Status(
    String service,
    boolean shardKeys,
    List<NodeStatus> nodes,
    List<RouterStatus> routers,
    Totals totals,
    Safety replication) {
  private static final String UP = "up";
  private static final String UNREACHABLE = "unreachable";

  /** The figures of a node that does not answer are 0. */
  record NodeStatus(
      String address,
      String state,
      @Nullable String error,
      String version,
      long uptimeSeconds,
      double share,
      long items,
      long usedBytes,
      long limitBytes,
      @Nullable Double hitRatio,
      long evictions,
      @JsonIgnore StatLines stats) {}

  record RouterStatus(
      String address, String state, @Nullable String error, String version, long uptimeSeconds) {}

  record Totals(
      int nodes,
      int nodesUp,
      long items,
      long usedBytes,
      long limitBytes,
      @Nullable Double hitRatio,
      long evictions) {}

  static Status of(Cluster cluster) {
    ClusterState state = cluster.state();
    Ring ring = state.ring();
    // One that has left the ring still has its record while it hands its items over.
    Set<String> nodeNames = new TreeSet<>(ring.members());
    nodeNames.addAll(state.nodes().keySet());
    List<String> all =
        Stream.concat(nodeNames.stream(), state.routers().keySet().stream()).toList();
    List<Answer<StatLines>> answers =
        cluster.visit(
            all,
            server ->
                nodeNames.contains(server.node())
                    ? server.stats("")
                    : new StatLines().put("ready", server.askLine("ready")));
    List<NodeStatus> nodes =
        answers.subList(0, nodeNames.size()).stream()
            .map(answer -> describeNode(answer, ring))
            .toList();
    List<RouterStatus> routers =
        answers.subList(nodeNames.size(), all.size()).stream()
            .map(answer -> describeRouter(answer, state))
            .toList();
    StatLines sum = new StatLines();
    nodes.forEach(node -> sum.add(node.stats()));
    int up = (int) nodes.stream().filter(node -> node.error() == null).count();
    return new Status(
        cluster.service,
        ring.usesShardKeys(),
        nodes,
        routers,
        new Totals(
            nodes.size(),
            up,
            sum.number("curr_items"),
            sum.number("bytes"),
            sum.number("limit_maxbytes"),
            hitRatio(sum),
            sum.number("evictions")),
        Safety.of(state));
  }

  boolean allAnswer() {
    return totals.nodesUp() == totals.nodes()
        && routers.stream().allMatch(router -> router.error() == null);
  }

  Table toTable() {
    Table table =
        new Table(
            "ADDRESS",
            "ROLE",
            "STATE",
            "VERSION",
            ">UPTIME",
            ">SHARE",
            ">ITEMS",
            ">MEMORY",
            ">LIMIT",
            ">HIT RATIO",
            ">EVICTIONS");
    for (NodeStatus node : nodes) {
      if (node.error() != null) {
        table.add(
            node.address(), "node", styled(node.state()), "", "", Formats.percent(node.share()));
      } else {
        table.add(
            node.address(),
            "node",
            styled(node.state()),
            node.version(),
            Formats.duration(node.uptimeSeconds()),
            Formats.percent(node.share()),
            Formats.count(node.items()),
            Formats.bytes(node.usedBytes()),
            Formats.bytes(node.limitBytes()),
            Formats.percent(node.hitRatio()),
            Formats.count(node.evictions()));
      }
    }
    routers.forEach(
        router ->
            table.add(
                router.address(),
                "router",
                styled(router.state()),
                router.version(),
                Formats.duration(router.uptimeSeconds())));
    table.add(
        "total",
        "",
        totals.nodesUp() + "/" + totals.nodes() + " up",
        "",
        "",
        "",
        Formats.count(totals.items()),
        Formats.bytes(totals.usedBytes()),
        Formats.bytes(totals.limitBytes()),
        Formats.percent(totals.hitRatio()),
        Formats.count(totals.evictions()));
    return table;
  }

  static Table.Styled styled(String state) {
    return state.equals(UNREACHABLE) ? Table.bad(state) : Table.good(state);
  }

  private static NodeStatus describeNode(Answer<StatLines> answer, Ring ring) {
    StatLines stats = answer.isOk() ? answer.get() : new StatLines();
    String state =
        !answer.isOk() ? UNREACHABLE : activity(stats, ring.members().contains(answer.node()));
    return new NodeStatus(
        answer.node(),
        state,
        answer.error(),
        stats.asMap().getOrDefault("virga_version", ""),
        stats.number("uptime"),
        ring.arcsOf(answer.node()).share(),
        stats.number("curr_items"),
        stats.number("bytes"),
        stats.number("limit_maxbytes"),
        hitRatio(stats),
        stats.number("evictions"),
        stats);
  }

  private static String activity(StatLines stats, boolean inRing) {
    long moved = stats.number("handover_items");
    long left = stats.number("handover_items_left");
    String progress = left == 0 ? "" : " " + Formats.percent(Formats.share(moved, moved + left));
    if (!inRing) {
      return "draining" + progress;
    }
    return left == 0 ? UP : "moving" + progress;
  }

  private static RouterStatus describeRouter(Answer<StatLines> answer, ClusterState state) {
    Fields record = requireNonNull(state.routers().get(answer.node())).fieldsOrNone();
    long now = Instant.now().getEpochSecond();
    return new RouterStatus(
        answer.node(),
        answer.isOk() ? UP : UNREACHABLE,
        answer.error(),
        record.text(ClusterState.VERSION),
        Math.max(0, now - record.longNumber(ClusterState.STARTED, now)));
  }

  private static @Nullable Double hitRatio(StatLines stats) {
    return Formats.share(
        stats.number("read_hits"), stats.number("read_hits") + stats.number("read_misses"));
  }
}
