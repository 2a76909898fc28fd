package dev.virga.router.execute;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.text.reply.Help;
import dev.virga.protocol.text.reply.PrefixLine;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.protocol.text.request.Verb;
import dev.virga.router.backend.Backends;
import dev.virga.router.fanout.Broadcast;
import dev.virga.router.fanout.Broadcast.Question;
import dev.virga.router.fanout.ClusterFlush;
import dev.virga.router.fanout.ClusterScan;
import dev.virga.router.fanout.Exchange;
import dev.virga.router.fanout.LocalReply;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.status.ClusterStats;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/** The commands that concern the cluster as a whole, rather than some keys. */
final class ClusterCommands {
  private static final Set<String> STATS_OF_ONE_NODE = Set.of("hotkeys", "handover");

  private ClusterCommands() {}

  /** {@code deliver} is called with the reply when it is the client's turn for it. */
  static Exchange exchangeFor(
      TextRequest request, ReplyQueue queue, ClusterStats totals, Consumer<Slice> deliver) {
    if (request.command() instanceof ServerCommand.Scan scan) {
      return new ClusterScan(queue, scan, deliver);
    }
    if (request.command() instanceof ServerCommand.Flush flush && !flush.evenIfEmpty()) {
      return new ClusterFlush(
          queue, request.line().toString(), !flush.when().equals(Expiry.NOW), deliver);
    }
    List<String> arguments =
        request.command() instanceof TextCommand.Admin admin ? admin.arguments() : List.of();
    String subcommand = arguments.isEmpty() ? "" : arguments.get(0);
    if (request.verb() == Verb.STATS && !STATS_OF_ONE_NODE.contains(subcommand)) {
      return stats(request.line().toString(), arguments, queue, totals, deliver);
    }
    Slice reply = localReply(request.verb(), arguments, queue.backends);
    return new LocalReply(queue, null, out -> deliver.accept(reply));
  }

  private static Slice localReply(Verb verb, List<String> arguments, Backends backends) {
    return switch (verb) {
      case VERSION -> Replies.VERSION;
      case VERBOSITY -> Replies.OK;
      case HELP -> Help.reply(arguments);
      case READY -> Replies.line(backends.nodes().isEmpty() ? "NOT_READY" : "READY");
      case STATS ->
          onNodesOnly(
              "stats " + arguments.get(0),
              arguments.get(0).equals("hotkeys") ? "hotkeys" : "stats " + arguments.get(0));
      case CONFIG -> onNodesOnly("config", arguments.size() > 1 ? "config set" : "config get");
      case LARGEST -> onNodesOnly("largest", "bigkeys");
      case SCRUB -> onNodesOnly("scrub", "scrub");
      case LQDETECT -> onNodesOnly("lqdetect", "slow");
      case DRAIN -> onNodesOnly("drain", "drain ADDRESS");
      case SHUTDOWN -> onNodesOnly("shutdown", "stop ADDRESS");
      case ZKENSEMBLE ->
          onNodesOnly(
              "zkensemble",
              arguments.get(0).equals("rejoin") ? "rejoin ADDRESS" : "shell --node ADDRESS");
      case DUMP, CMDLOG -> onNodesOnly(verb.spelling(), "shell --node ADDRESS");
      default -> Replies.UNKNOWN;
    };
  }

  private static Slice onNodesOnly(String command, String adminCommand) {
    return Replies.line(
        "CLIENT_ERROR "
            + command
            + " is for one node, and this is a router; use: virga admin "
            + adminCommand);
  }

  private static Exchange stats(
      String line,
      List<String> arguments,
      ReplyQueue queue,
      ClusterStats totals,
      Consumer<Slice> deliver) {
    Question question = new Question(line, ReplyShape.LINES);
    if (arguments.isEmpty()) {
      List<Question> questions =
          List.of(question, new Question("stats prefixes", ReplyShape.LINES, false));
      return new Broadcast(
          queue, questions, replies -> totals.of(replies.get(0), replies.get(1)), deliver);
    }
    Function<List<Slice>, Slice> combine =
        switch (arguments.get(0)) {
          case "settings" -> totals::settings;
          case "items", "slabs", "scrub", "dump", "zookeeper" -> ClusterStats::group;
          case "cachedump" -> replies -> ClusterStats.cacheDump(replies, arguments);
          default -> ClusterCommands::addUp;
        };
    return new Broadcast(queue, List.of(question), all -> combine.apply(all.get(0)), deliver);
  }

  /** Prefix lines are added up. Any other reply is the same on every node. */
  private static Slice addUp(List<Slice> replies) {
    List<PrefixLine> lines =
        PrefixLine.addUp(
            replies.stream().flatMap(reply -> PrefixLine.readAll(reply).stream()).toList());
    if (lines.isEmpty()) {
      return replies.isEmpty() ? Replies.END : replies.get(0);
    }
    lines.sort(PrefixLine.LISTING_ORDER);
    return PrefixLine.toReply(lines);
  }
}
