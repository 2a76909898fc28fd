package dev.virga.node.admin;

import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.PrefixInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.node.diagnostics.Diagnostics;
import dev.virga.node.role.ClusterRole;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.text.reply.Help;
import dev.virga.protocol.text.reply.Listing;
import dev.virga.protocol.text.reply.PrefixLine;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ScanText;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.protocol.text.request.Verb;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/**
 * Runs the commands that concern the node rather than an item. All but the quickest run on threads
 * of their own, so that an operator never holds up an event loop. A connection has one at a time.
 */
public final class AdminCommands implements AutoCloseable {
  private static final int THREADS = 4;
  private static final int MAX_SHUTDOWN_SECONDS = 600;

  private final Engine engine;
  private final @Nullable ClusterRole role;
  private final Diagnostics diagnostics;
  private final Settings settings;
  private final StatsCommand stats;
  private final Shutdown shutdown;
  private final ExecutorService threads =
      Executors.newFixedThreadPool(THREADS, new DefaultThreadFactory("virga-admin", true));

  public AdminCommands(
      Engine engine,
      @Nullable ClusterRole role,
      Diagnostics diagnostics,
      Settings settings,
      StatsCommand stats,
      Shutdown shutdown) {
    this.engine = engine;
    this.role = role;
    this.diagnostics = diagnostics;
    this.settings = settings;
    this.stats = stats;
    this.shutdown = shutdown;
  }

  /** The command's slices must stay good until the reply is there. */
  public CompletableFuture<Slice> scanPrefixes(ServerCommand.Scan scan) {
    return CompletableFuture.supplyAsync(() -> pageOfPrefixes(scan), threads);
  }

  public CompletableFuture<Slice> run(TextCommand.Admin command) {
    if (command.verb() == Verb.CLUSTER_RING) {
      Ring ring = role == null ? Ring.EMPTY : role.membership.ownership().ring();
      return CompletableFuture.completedFuture(Replies.line("RING " + ring.id()));
    }
    if (command.verb() == Verb.CLUSTER_FLUSHES) {
      return CompletableFuture.completedFuture(
          role == null
              ? ClusterRole.NO_CLUSTER
              : role.handOver.answerAboutFlushes(command.arguments()));
    }
    if (command.verb() == Verb.VERSION) {
      return CompletableFuture.completedFuture(Replies.VERSION);
    }
    return CompletableFuture.supplyAsync(() -> answer(command), threads);
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }

  private Slice answer(TextCommand.Admin command) {
    List<String> arguments = command.arguments();
    return switch (command.verb()) {
      case STATS -> stats.answer(arguments);
      case LARGEST -> SizeCommands.largest(engine, arguments);
      case CONFIG -> settings.answer(arguments);
      case VERBOSITY -> settings.setVerbosity(Long.parseLong(arguments.get(0)));
      case SCRUB ->
          arguments.isEmpty() || role != null
              ? diagnostics.scrub.start(arguments)
              : Replies.NOT_SUPPORTED;
      case DUMP -> diagnostics.dump.answer(arguments);
      case CMDLOG -> diagnostics.commandLog.answer(arguments);
      case LQDETECT -> diagnostics.longQueries.answer(arguments);
      case ZKENSEMBLE -> EnsembleCommand.answer(role, arguments);
      case DRAIN ->
          !arguments.isEmpty()
              ? Replies.BAD_FORMAT
              : role == null ? ClusterRole.NO_CLUSTER : role.drain();
      case SHUTDOWN -> shutdown(arguments);
      case READY -> Replies.line(ClusterRole.isReadyOrAlone(role) ? "READY" : "NOT_READY");
      case HELP -> Help.reply(arguments);
      default ->
          throw new IllegalArgumentException("not an administration command: " + command.verb());
    };
  }

  private Slice pageOfPrefixes(ServerCommand.Scan scan) {
    ScanPage<PrefixInfo> page = engine.scanPrefixes(scan.cursor(), scan.count());
    List<String> lines =
        page.entries().stream()
            .filter(Listing::shows)
            .map(PrefixLine::of)
            .filter(line -> scan.matches(Slice.of(line.name())))
            .map(PrefixLine::scanLine)
            .toList();
    return ScanText.write(true, new ScanPage<>(lines, page.nextCursor()));
  }

  private Slice shutdown(List<String> arguments) {
    Duration linger = null;
    if (!arguments.isEmpty()) {
      Long seconds = Literals.number(arguments.get(0), Integer.MIN_VALUE, Integer.MAX_VALUE);
      if (seconds == null || arguments.size() > 1) {
        return Replies.BAD_FORMAT;
      }
      if (seconds < 0 || seconds > MAX_SHUTDOWN_SECONDS) {
        return Replies.line("CLIENT_ERROR invalid arguments");
      }
      linger = Duration.ofSeconds(seconds);
    }
    return shutdown.request(linger) ? Replies.OK : Replies.line("DENIED");
  }
}
