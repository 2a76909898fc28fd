package dev.virga.admin.command;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.admin.output.Table;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.protocol.text.reply.StatLines;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;

@Command(
    name = "check",
    description =
        "Gives a verdict on the cluster's health: the exit status is 1 if there is a problem.",
    footer = "%nExample:%n  virga admin check || page-somebody")
public final class CheckCommand extends ClusterCommand {
  /** Settings that change what a client sees, and so must be the same on every node. */
  private static final List<String> SHARED_SETTINGS =
      List.of(
          "item_size_max",
          "max_element_bytes",
          "max_list_size",
          "max_set_size",
          "max_map_size",
          "max_btree_size",
          "evictions",
          "sticky_limit",
          "maxbytes",
          "auth_required_sasl");

  /** A node is overloaded at this many times the average of the others. */
  private static final double UNEVEN_FACTOR = 3;

  /** Below these, unevenness is chance. */
  private static final Map<String, Long> LOAD_FLOORS =
      Map.of("curr_items", 1000L, "bytes", 8L << 20, "requests", 1000L);

  /** The time over which requests are counted, and in which a change of the ring must spread. */
  private static final Duration WINDOW = Duration.ofSeconds(1);

  private record Problem(String kind, String message) {}

  private record Verdict(boolean healthy, List<Problem> problems) {}

  private final List<Problem> problems = new ArrayList<>();

  @Override
  boolean run(Cluster cluster, Screen screen) {
    Status before = Status.of(cluster);
    Uninterruptibles.sleepUninterruptibly(WINDOW);
    cluster.refresh();
    Status status = before.allAnswer() ? Status.of(cluster) : before;
    List<Status.NodeStatus> up =
        status.nodes().stream().filter(node -> node.error() == null).toList();
    checkReachable(status);
    checkRings(cluster.state());
    checkSettings(
        cluster.visit(
            up.stream().map(Status.NodeStatus::address).toList(), node -> node.stats("settings")));
    checkLoad(up, before);
    checkLifetimes(up);
    screen.show(
        new Verdict(problems.isEmpty(), problems),
        () -> {
          Table table = new Table("PROBLEM", "DETAIL");
          problems.forEach(problem -> table.add(Table.bad(problem.kind()), problem.message()));
          if (problems.isEmpty()) {
            screen.out.println(
                "healthy: "
                    + Formats.plural(up.size(), "node")
                    + " and "
                    + Formats.plural(status.routers().size(), "router")
                    + " answer and agree");
          } else {
            screen.print(table);
          }
        });
    return problems.isEmpty();
  }

  private void checkReachable(Status status) {
    if (status.nodes().isEmpty()) {
      problems.add(new Problem("empty", "no node is registered"));
    }
    status.nodes().stream()
        .filter(node -> node.error() != null)
        .forEach(
            node ->
                problems.add(
                    new Problem("unreachable", "node " + node.address() + ": " + node.error())));
    status.routers().stream()
        .filter(router -> router.error() != null)
        .forEach(
            router ->
                problems.add(
                    new Problem(
                        "unreachable", "router " + router.address() + ": " + router.error())));
  }

  private void checkRings(ClusterState state) {
    Ring ring = state.ring();
    state
        .nodes()
        .forEach(
            (name, record) -> {
              if (!ClusterState.claims(record.fieldsOrNone(), ring)) {
                problems.add(
                    new Problem(
                        "ring", "node " + name + " serves by another ring than ZooKeeper's"));
              }
            });
    state
        .routers()
        .forEach(
            (name, record) -> {
              if (!record.fieldsOrNone().text(ClusterState.SETTLED_ON).equals(ring.id())) {
                problems.add(
                    new Problem(
                        "ring", "router " + name + " routes by another ring than ZooKeeper's"));
              }
            });
  }

  private void checkLifetimes(List<Status.NodeStatus> nodes) {
    long writes = nodes.stream().mapToLong(node -> node.stats().number("misdated_writes")).sum();
    if (writes > 0) {
      problems.add(
          new Problem(
              "lifetimes",
              Formats.plural(writes, "write")
                  + " gave a lifetime of over 30 days, which is read as a date in the past, so the"
                  + " item expired at once. Have the client send a Unix time; 'virga admin stats"
                  + " reset' then clears this"));
    }
  }

  private void checkSettings(List<Answer<StatLines>> settings) {
    for (String name : SHARED_SETTINGS) {
      Map<String, List<String>> nodesByValue =
          Answer.successes(settings)
              .collect(
                  Collectors.groupingBy(
                      answer -> answer.get().asMap().getOrDefault(name, "unset"),
                      TreeMap::new,
                      Collectors.mapping(Answer::node, Collectors.toList())));
      if (nodesByValue.size() > 1) {
        problems.add(new Problem("settings", name + " differs: " + nodesByValue));
      }
    }
  }

  private void checkLoad(List<Status.NodeStatus> nodes, Status before) {
    Map<String, Long> earlierRequests =
        before.nodes().stream()
            .collect(
                Collectors.toMap(
                    Status.NodeStatus::address, node -> node.stats().number("requests")));
    new TreeMap<>(LOAD_FLOORS)
        .forEach(
            (figure, floor) -> {
              ToLongFunction<Status.NodeStatus> load =
                  node ->
                      node.stats().number(figure)
                          - (figure.equals("requests")
                              ? earlierRequests.getOrDefault(node.address(), Long.MAX_VALUE / 1024)
                              : 0);
              long total = nodes.stream().mapToLong(load).map(value -> Math.max(0, value)).sum();
              for (Status.NodeStatus node : nodes) {
                long own = load.applyAsLong(node);
                if (nodes.size() > 1
                    && own >= floor
                    && own * (nodes.size() - 1L) > UNEVEN_FACTOR * (total - own)) {
                  problems.add(
                      new Problem(
                          "uneven",
                          "node "
                              + node.address()
                              + " has "
                              + Formats.percent(Formats.share(own, total))
                              + " of the "
                              + figure.replace("curr_", "")
                              + ", with "
                              + Formats.percent(node.share())
                              + " of the ring"));
                }
              }
            });
  }
}
