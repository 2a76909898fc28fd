package dev.virga.router.status;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.virga.cluster.replication.Safety;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.Ring;
import dev.virga.cluster.znode.ClusterState;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.PrefixLine;
import dev.virga.protocol.text.reply.StatLines;
import dev.virga.router.backend.Backend;
import dev.virga.router.backend.Backends;
import dev.virga.transport.http.HttpPort;
import dev.virga.transport.http.HttpResponse;
import dev.virga.transport.security.Security;
import dev.virga.transport.serve.ProcessStats;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The router's page at {@code /}: three files, and the figures that its script polls for. */
public final class StatusPage {
  /** However many people watch, the nodes are asked no more often than this. */
  private static final long MAX_AGE_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private static final int LISTED = 10;
  private static final List<String> FIGURES =
      List.of(
          "uptime",
          "curr_items",
          "bytes",
          "limit_maxbytes",
          "evictions",
          "curr_connections",
          "read_hits",
          "read_misses",
          "requests",
          "handover_items",
          "handover_items_left");

  private record Answers(
      String node,
      CompletableFuture<Slice> stats,
      CompletableFuture<Slice> prefixes,
      CompletableFuture<Slice> hotKeys) {}

  private record Survey(Ring ring, List<Answers> nodes) {}

  private final List<Backends> loops;
  private final String service;
  private final Security security;
  private final BooleanSupplier inTouch;
  private final Supplier<@Nullable ClusterState> replicated;
  private final ObjectMapper json = new ObjectMapper();
  private @Nullable CompletableFuture<HttpResponse> latest;
  private long latestAtNanos;

  public StatusPage(
      List<Backends> loops,
      String service,
      Security security,
      BooleanSupplier inTouch,
      Supplier<@Nullable ClusterState> replicated) {
    this.replicated = replicated;
    this.loops = loops;
    this.service = service;
    this.security = security;
    this.inTouch = inTouch;
  }

  public void serveOn(HttpPort port) {
    Map.of(
            "/",
            "status.html:text/html",
            "/status.css",
            "status.css:text/css",
            "/status.js",
            "status.js:text/javascript")
        .forEach(
            (path, file) -> {
              String[] nameAndType = file.split(":", 2);
              HttpResponse response =
                  HttpResponse.resource(StatusPage.class, nameAndType[0], nameAndType[1]);
              port.route(path, () -> response);
            });
    port.routeLater("/status.json", this::figures);
  }

  private synchronized CompletableFuture<HttpResponse> figures() {
    long now = System.nanoTime();
    if (latest == null || (latest.isDone() && now - latestAtNanos > MAX_AGE_NANOS)) {
      Backends backends = loops.get(0);
      latestAtNanos = now;
      latest = backends.loop.submit(() -> ask(backends)).thenCompose(this::whenAnswered);
    }
    return latest;
  }

  /** Where there are users, the page is still open to anyone, so it shows no key or prefix. */
  private boolean showsNames() {
    return security.users() == null;
  }

  private Survey ask(Backends backends) {
    return new Survey(backends.ring(), backends.nodes().stream().map(this::ask).toList());
  }

  private Answers ask(Backend node) {
    Function<String, CompletableFuture<Slice>> forNames =
        line -> showsNames() ? node.ask(line) : CompletableFuture.completedFuture(Slice.EMPTY);
    return new Answers(
        node.name,
        node.ask("stats"),
        forNames.apply("stats prefixes"),
        forNames.apply("stats hotkeys"));
  }

  private CompletableFuture<HttpResponse> whenAnswered(Survey survey) {
    List<Answers> nodes = survey.nodes();
    CompletableFuture<?>[] all =
        nodes.stream()
            .flatMap(node -> Stream.of(node.stats(), node.prefixes(), node.hotKeys()))
            .toArray(CompletableFuture<?>[]::new);
    return CompletableFuture.allOf(all)
        .thenApplyAsync(
            unused ->
                new HttpResponse(
                    200, "application/json", describe(survey.ring(), nodes).toString()));
  }

  private ObjectNode describe(Ring ring, List<Answers> answers) {
    ObjectNode status =
        json.createObjectNode()
            .put("service", service)
            .put("version", ProcessStats.VERSION)
            .put("time", System.currentTimeMillis())
            .put("zooKeeperConnected", inTouch.getAsBoolean())
            .put("showsNames", showsNames());
    ClusterState state = replicated.get();
    status.put("replicas", state == null ? "" : Safety.of(state).describe());
    ArrayNode nodes = status.putArray("nodes");
    for (Answers node : answers) {
      StatLines stats = StatLines.read(node.stats().join());
      Arcs arcs = ring.arcsOf(node.node());
      ObjectNode entry =
          nodes
              .addObject()
              .put("address", node.node())
              .put("up", !stats.asMap().isEmpty())
              .put("share", arcs.share());
      FIGURES.forEach(figure -> entry.put(figure, stats.number(figure)));
      ArrayNode bounds = entry.putArray("arcs");
      arcs.bounds().forEach(bounds::add);
    }
    ArrayNode prefixes = status.putArray("prefixes");
    PrefixLine.addUp(
            answers.stream()
                .flatMap(node -> PrefixLine.readAll(node.prefixes().join()).stream())
                .toList())
        .stream()
        .sorted(Comparator.comparingLong(PrefixLine::bytes).reversed())
        .limit(LISTED)
        .forEach(
            prefix ->
                prefixes
                    .addObject()
                    .put("name", prefix.name())
                    .put("items", prefix.items())
                    .put("bytes", prefix.bytes()));
    StatLines hot = new StatLines();
    answers.forEach(node -> hot.add(StatLines.read(node.hotKeys().join())));
    ArrayNode hotKeys = status.putArray("hotKeys");
    hot.asMap().keySet().stream()
        .sorted(Comparator.comparingLong(hot::number).reversed())
        .limit(LISTED)
        .forEach(
            key ->
                hotKeys
                    .addObject()
                    .put("key", Printable.text(Printable.parse(key)))
                    .put("requests", hot.number(key)));
    return status;
  }
}
