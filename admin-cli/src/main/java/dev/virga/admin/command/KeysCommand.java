package dev.virga.admin.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import dev.virga.admin.connect.Cluster;
import dev.virga.admin.connect.NodeChoice;
import dev.virga.admin.output.Answer;
import dev.virga.admin.output.Formats;
import dev.virga.admin.output.Screen;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.Replies;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "keys",
    description = "Lists keys, from all nodes in turn.",
    footer = "%nExample:%n  virga admin keys --match 'posts:*' --type btree --limit 20")
public final class KeysCommand extends ClusterCommand {
  private record Key(String key, String type, long expireTime, String node) {}

  @Option(
      names = "--match",
      paramLabel = "GLOB",
      description = "Only keys that match: * is any text, ? one byte.")
  @Nullable String pattern;

  @Option(
      names = "--type",
      paramLabel = "TYPE",
      description = "Only items of this type: kv, list, set, map or btree.")
  @Nullable String type;

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "Stop after this many (default: no limit).")
  long limit = Long.MAX_VALUE;

  @Mixin NodeChoice nodes = new NodeChoice();

  private long listed;

  /** Prints as it goes, since a cluster may have more keys than this process has memory. */
  @Override
  boolean run(Cluster cluster, Screen screen) {
    String filters = filters();
    List<Answer<Boolean>> answers = new ArrayList<>();
    screen.out.print(screen.json ? "{ \"keys\" : [" : "");
    for (String node : nodes.among(cluster)) {
      answers.add(
          cluster.visit(
              node,
              session -> {
                session.scan(
                    cursor -> "scan key " + cursor + " count 1000" + filters,
                    page -> print(page, node, screen));
                return true;
              }));
    }
    screen.out.print(screen.json ? "\n] }\n" : "");
    screen.out.flush();
    return screen.reportFailures(answers);
  }

  private String filters() {
    if (type != null && !type.matches("(?i)kv|list|set|map|b\\+?tree|[klsmb]")) {
      throw new IllegalArgumentException("--type must be kv, list, set, map or btree");
    }
    Slice glob = Slice.of((pattern == null ? "*" : pattern).getBytes(UTF_8));
    if (!Replies.canSpell(glob)) {
      throw new IllegalArgumentException("--match must not be empty or hold a space");
    }
    return " match "
        + glob
        + (type == null ? "" : " type " + type.substring(0, 1).toUpperCase(Locale.ROOT));
  }

  /** Tells whether to go on: not past the limit, nor once nobody reads. */
  private boolean print(ScanPage<String> page, String node, Screen screen) {
    for (String line : page.entries()) {
      List<String> words = Splitter.on(' ').splitToList(line);
      Key key =
          new Key(
              Printable.text(Slice.of(words.get(0))),
              Formats.typeName(words.get(1)),
              Long.parseLong(words.get(2)),
              node);
      if (listed++ < limit) {
        screen.out.print(
            screen.json
                ? (listed > 1 ? ",\n  " : "\n  ") + Screen.toJson(key).replaceAll("\n *", " ")
                : key.key() + "\n");
      }
    }
    return listed < limit && !screen.out.checkError() && !System.out.checkError();
  }
}
