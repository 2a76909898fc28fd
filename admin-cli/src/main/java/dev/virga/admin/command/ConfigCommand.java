package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.connect.NodeSession;
import dev.virga.admin.option.Units;
import dev.virga.admin.output.NodeColumns;
import dev.virga.admin.output.Screen;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

@Command(
    name = "config",
    description = "Reads or changes the nodes' settings.",
    subcommands = {ConfigCommand.Get.class, ConfigCommand.Change.class})
public final class ConfigCommand {
  private static final List<String> NAMES =
      List.of(
          "memlimit",
          "sticky_limit",
          "maxconns",
          "max_list_size",
          "max_set_size",
          "max_map_size",
          "max_btree_size",
          "max_element_bytes",
          "max_stats_prefixes",
          "scrub_count",
          "verbosity",
          "zkfailstop",
          "hbtimeout",
          "hbfailstop",
          "handover_rate");

  /** For completion and help. */
  static final class Names implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return NAMES.iterator();
    }
  }

  private static String checked(String name) {
    if (!NAMES.contains(name)) {
      throw new IllegalArgumentException("the setting must be one of " + String.join(", ", NAMES));
    }
    return name;
  }

  @Command(
      name = "get",
      description = "Shows settings.",
      footer = "%nExample:%n  virga admin config get memlimit")
  static final class Get extends ClusterCommand {
    @Parameters(
        paramLabel = "NAME",
        completionCandidates = Names.class,
        description = "Any of ${COMPLETION-CANDIDATES} (default: all).")
    List<String> names = new ArrayList<>();

    @Mixin NodeChoice nodes = new NodeChoice();

    @Override
    boolean run(Cluster cluster, Screen screen) {
      List<String> wanted =
          names.isEmpty() ? NAMES : names.stream().map(ConfigCommand::checked).toList();
      return NodeColumns.show(
          cluster.visit(nodes.among(cluster), node -> read(node, wanted)), "config", screen);
    }

    private static Map<String, String> read(NodeSession node, List<String> wanted)
        throws IOException {
      Map<String, String> values = new LinkedHashMap<>();
      for (String name : wanted) {
        values.put(name, node.askText("config " + name).replaceFirst("(?s)\\S+ (\\S+).*", "$1"));
      }
      return values;
    }
  }

  @Command(
      name = "set",
      description = "Changes a setting, until the node restarts.",
      footer = "%nExample:%n  virga admin config set memlimit 2g")
  @SuppressWarnings("NullAway.Init") // picocli sets the parameters.
  static final class Change extends ClusterCommand {
    @Parameters(
        index = "0",
        paramLabel = "NAME",
        completionCandidates = Names.class,
        description = "One of ${COMPLETION-CANDIDATES}.")
    String name;

    @Parameters(
        index = "1",
        paramLabel = "VALUE",
        description = "Its new value. A size or a time may have a unit.")
    String value;

    @Mixin NodeChoice nodes = new NodeChoice();

    @Override
    boolean run(Cluster cluster, Screen screen) {
      String setting = ProtocolWords.join(List.of(checked(name), inItsOwnUnit()));
      return screen.showEach(
          cluster.visit(
              nodes.among(cluster),
              node -> node.askLine("config " + setting).replace("END", setting)));
    }

    /** Nodes take bare numbers only, each setting in a unit of its own. */
    private String inItsOwnUnit() {
      if (value.matches("[0-9]+")) {
        return value;
      }
      try {
        return switch (name) {
          case "memlimit", "sticky_limit" -> new Units.Megabytes().convert(value).toString();
          case "handover_rate" -> new Units.MegabytesPerSecond().convert(value).toString();
          case "max_element_bytes" -> new Units.Size().convert(value).toString();
          case "hbtimeout", "hbfailstop" -> Long.toString(Units.duration(value).toMillis());
          default -> value;
        };
      } catch (TypeConversionException e) {
        throw new IllegalArgumentException(name + ": " + e.getMessage(), e);
      }
    }
  }
}
