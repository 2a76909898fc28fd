package dev.virga.admin.command;

import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeSession;
import dev.virga.admin.output.AdminException;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.admin.output.Table;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.ElementLines;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "inspect",
    description = "Shows an item: its owner, attributes, size and first elements.",
    footer = "%nExample:%n  virga admin inspect posts:ann -n 3")
@SuppressWarnings("NullAway.Init") // picocli sets the parameter.
public final class InspectCommand extends ClusterCommand {
  private static final int MAX_ELEMENTS = 1000;
  private static final int MAX_SHOWN_BYTES = 200;

  /** A map has no command for some of its fields, so all of a larger one would have to be read. */
  private static final long MAX_MAP_BYTES = 16 << 20;

  private record Report(
      String key,
      String node,
      String type,
      long bytes,
      Map<String, String> attributes,
      List<String> elements) {}

  @Parameters(paramLabel = "KEY", description = LocateCommand.KEY_HELP)
  String keyText;

  @Option(
      names = {"-n", "--elements"},
      paramLabel = "N",
      description = "How many elements to show (default: 10).")
  int elementCount = 10;

  @Override
  boolean run(Cluster cluster, Screen screen) {
    Slice key = Printable.parse(keyText);
    if (!Replies.canSpell(key)
        || key.length() > Store.MAX_KEY_BYTES
        || elementCount < 1
        || elementCount > MAX_ELEMENTS) {
      throw new IllegalArgumentException(
          "KEY must be 1 to 16000 bytes without a space or line feed, and -n from 1 to "
              + MAX_ELEMENTS);
    }
    String owner = cluster.ownerOf(key);
    Report report =
        cluster
            .visit(owner, node -> inspect(node, key))
            .get()
            .orElseThrow(
                () ->
                    new AdminException(
                        "there is no item " + Printable.text(key) + "; it would be on " + owner));
    screen.show(report, () -> print(report, screen));
    return true;
  }

  private Optional<Report> inspect(NodeSession node, Slice key) throws IOException {
    Map<String, String> attributes = new LinkedHashMap<>();
    node.ask("getattr " + key, ReplyShape.LINES)
        .toString()
        .lines()
        .filter(line -> line.matches("ATTR \\w+=.*"))
        .forEach(
            line ->
                attributes.put(line.replaceAll("^ATTR |=.*", ""), line.replaceFirst(".*?=", "")));
    String type = attributes.remove("type");
    Long bytes = Literals.number(node.askLine("sizeof " + key), 0, Long.MAX_VALUE);
    if (type == null || bytes == null) {
      return Optional.empty();
    }
    int last = elementCount - 1;
    List<Slice> elements =
        switch (type) {
          case "list" -> read(node, "lop get " + key + " 0.." + last, ReplyShape.ELEMENTS);
          case "set" -> read(node, "sop get " + key + " " + elementCount, ReplyShape.ELEMENTS);
          case "map" ->
              bytes > MAX_MAP_BYTES
                  ? List.of()
                  : read(node, "mop get " + key + " 0 0", ReplyShape.MAP_ELEMENTS);
          case "b+tree" ->
              read(node, "bop gbp " + key + " asc 0.." + last, ReplyShape.BTREE_ELEMENTS);
          default -> read(node, "get " + key, ReplyShape.VALUES);
        };
    return Optional.of(
        new Report(
            Printable.text(key),
            node.node(),
            type,
            bytes,
            attributes,
            elements.stream().limit(elementCount).map(InspectCommand::shown).toList()));
  }

  private static List<Slice> read(NodeSession node, String request, ReplyShape shape)
      throws IOException {
    return ElementLines.of(node.ask(request, shape), shape);
  }

  private static String shown(Slice element) {
    return element.length() <= MAX_SHOWN_BYTES
        ? Printable.text(element)
        : Printable.text(element.slice(0, MAX_SHOWN_BYTES)) + "...";
  }

  private static void print(Report report, Screen screen) {
    Table table = new Table("key", report.key());
    table.add("node", report.node());
    table.add("type", report.type());
    table.add("memory", Formats.bytes(report.bytes()));
    report.attributes().forEach(table::add);
    for (int i = 0; i < report.elements().size(); i++) {
      table.add(
          i > 0 ? "" : report.type().equals("kv") ? "value" : "elements", report.elements().get(i));
    }
    screen.print(table);
  }
}
