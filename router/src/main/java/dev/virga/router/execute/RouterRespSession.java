package dev.virga.router.execute;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Input;
import dev.virga.protocol.Output;
import dev.virga.protocol.command.Cost;
import dev.virga.protocol.resp.KeyspaceCommands;
import dev.virga.protocol.resp.RespDecoder;
import dev.virga.protocol.resp.RespError;
import dev.virga.protocol.resp.RespRequest;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.ReplyReader;
import dev.virga.protocol.text.ReplyShape;
import dev.virga.protocol.text.StatLines;
import dev.virga.router.backend.Backend;
import dev.virga.router.backend.Backends;
import dev.virga.router.fanout.Broadcast;
import dev.virga.router.fanout.ClusterCursor;
import dev.virga.router.fanout.ClusterFlush;
import dev.virga.router.fanout.Exchange;
import dev.virga.router.fanout.LocalReply;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.fanout.RespFanOut;
import dev.virga.router.fanout.RespForward;
import dev.virga.transport.security.Login;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.ProtocolDetector;
import dev.virga.transport.serve.RespSession;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Serves one Redis client of a router. Its transaction goes to one node as a single request, and
 * its watched keys are kept there under its number, so that it can share the link like any other.
 */
final class RouterRespSession extends RespSession {
  private static final Slice WRONG_TYPE = Slice.of("-WRONGTYPE");
  private static final String CROSS_SLOT =
      "CROSSSLOT Keys in a transaction must all be on one node; turn shard keys on, and give them the same {shard key}";

  private final RouterWorker worker;
  private final Backends backends;
  private final ReplyQueue queue;
  private final List<Slice> watchedKeys = new ArrayList<>();
  private @Nullable Backend watchNode;
  private boolean ringIsCurrent;

  RouterRespSession(
      RouterWorker worker, ClientConnection connection, ProtocolDetector protocols, Login login) {
    super(
        connection,
        protocols,
        login,
        worker.limits,
        worker.backends.requests,
        worker.stats::redisInfo);
    this.worker = worker;
    this.backends = worker.backends;
    this.queue = worker.newQueue(connection);
  }

  @Override
  public boolean owesReplies() {
    return !queue.isEmpty();
  }

  @Override
  public long heldBytes() {
    return super.heldBytes() + queue.heldBytes();
  }

  @Override
  protected void beginBatch(Input input) {
    ringIsCurrent = worker.ringIsCurrent();
    if (input.remaining() == 0) {
      queue.noteInputEnd();
    }
  }

  @Override
  protected boolean hasRoom() {
    return !queue.isFull() && !connection.mustYield();
  }

  @Override
  protected void noteArrival(RespVerb verb) {
    queue.noteArrival(verb);
  }

  @Override
  protected void reply(Consumer<RespWriter> writer) {
    Output reply = new Output();
    writer.accept(new RespWriter(reply, commands.usesResp3()));
    LocalReply local = new LocalReply(queue, null, out -> out.put(reply.written()));
    local.heldBytes = reply.length();
    local.start();
  }

  @Override
  protected boolean run(RespRequest request) {
    RespVerb verb = request.verb();
    if (verb.kind() == RespVerb.Kind.CONNECTION) {
      throw new RespError(RespRequest.unknownCommand(request.arguments()));
    }
    if (!canRoute()) {
      return false;
    }
    if (request.mayTakeLong()) {
      queue.expectLongWork();
    }
    if (verb.kind().hasOneKey()) {
      forward(
          backends.ownerOf(request.argument(1)),
          request.raw(),
          verb == RespVerb.GET
              ? this::writeValueOrMiss
              : (part, out) -> writeAsItIs(verb, part, out));
    } else if (verb == RespVerb.SCAN) {
      scan(request);
    } else if (verb == RespVerb.DBSIZE) {
      List<Broadcast.Question> stats = List.of(new Broadcast.Question("stats", ReplyShape.LINES));
      new Broadcast(
              queue,
              stats,
              replies ->
                  Replies.line(
                      ":"
                          + replies.get(0).stream()
                              .mapToLong(reply -> StatLines.read(reply).number("curr_items"))
                              .sum()),
              this::writeTranslated)
          .start();
    } else if (verb.kind() == RespVerb.Kind.KEYSPACE) {
      KeyspaceCommands.checkFlush(request);
      new ClusterFlush(queue, "flush_all", false, this::writeTranslated).start();
    } else {
      new RespFanOut(queue, request, commands.usesResp3()).start();
    }
    return true;
  }

  @Override
  protected boolean watch(RespRequest request) {
    if (!canRoute()) {
      return false;
    }
    request.keys().forEach(key -> watchedKeys.add(key.copy()));
    Backend node = watchNode == null ? backends.ownerOf(request.argument(1)) : watchNode;
    watchNode = node;
    if (request.keys().stream().allMatch(key -> backends.ownerOf(key).equals(node))) {
      forward(
          node,
          encode(RespVerb.VIRGA_WATCH, request.keys()),
          (part, out) -> writeAsItIs(RespVerb.WATCH, part, out));
    } else {
      reply(RespWriter::ok); // The transaction will be refused, or else aborted.
    }
    return true;
  }

  @Override
  protected void unwatch() {
    if (watchNode != null) {
      forward(watchNode, encode(RespVerb.VIRGA_UNWATCH, List.of()), (part, out) -> {});
    }
    watchNode = null;
    watchedKeys.clear();
  }

  @Override
  protected boolean execute(List<RespRequest> queued) {
    if (!canRoute()) {
      return false;
    }
    Set<Backend> owners =
        Stream.concat(
                watchedKeys.stream(), queued.stream().flatMap(request -> request.keys().stream()))
            .map(backends::ownerOf)
            .collect(Collectors.toSet());
    if (queued.stream().anyMatch(request -> request.verb().kind() == RespVerb.Kind.KEYSPACE)) {
      owners.addAll(backends.nodes());
    }
    if (owners.size() > 1) {
      throw new RespError(CROSS_SLOT);
    }
    List<Slice> words = new ArrayList<>(List.of(number(watchedKeys.size())));
    for (RespRequest request : queued) {
      words.add(number(request.arguments().size()));
      words.addAll(request.arguments());
    }
    if (words.size() + 2 > RespDecoder.MAX_ARGUMENTS) {
      throw new RespError(
          "ERR a transaction may have up to " + RespDecoder.MAX_ARGUMENTS + " words");
    }
    if (queued.size() > Cost.FEW || queued.stream().anyMatch(RespRequest::mayTakeLong)) {
      queue.expectLongWork();
    }
    // If the watched keys have moved meanwhile, their new node knows of no watch, and aborts.
    forward(
        owners.stream().findAny().orElse(backends.nodes().get(0)),
        encode(RespVerb.VIRGA_EXEC, words),
        (part, out) -> writeAsItIs(RespVerb.EXEC, part, out));
    return true;
  }

  /** False if the connection is waiting to try again. */
  private boolean canRoute() {
    if (ringIsCurrent && !backends.nodes().isEmpty()) {
      return true;
    }
    String obstacle = worker.obstacle(ringIsCurrent, connection);
    if (obstacle != null) {
      throw new RespError("ERR " + obstacle);
    }
    return false;
  }

  private void scan(RespRequest request) {
    ClusterCursor cursor =
        new ClusterCursor(KeyspaceCommands.scan(request).cursor(), backends.ring());
    List<Slice> words = new ArrayList<>(request.arguments());
    words.set(1, number(cursor.ofNode));
    forward(
        backends.nodes().get(cursor.node),
        RespRequest.of(words).raw(),
        (part, out) -> {
          Slice page = part.respReply();
          if (part.isError()) {
            out.forward(page);
            return;
          }
          ReplyReader in = new ReplyReader(page);
          in.restOfLine();
          in.restOfLine();
          out.array(2)
              .bulk(number(cursor.next(in.lastNumber())))
              .forward(page.slice(in.position(), page.length()));
        });
  }

  private void forward(
      Backend node, Slice request, BiConsumer<Exchange.Part, RespWriter> replyWriter) {
    new RespForward(queue, node, request, commands.usesResp3(), replyWriter).start();
  }

  private void writeAsItIs(RespVerb verb, Exchange.Part part, RespWriter out) {
    if (part.isError()) {
      backends.requests.countError(verb);
    }
    out.forward(part.respReply());
  }

  private void writeValueOrMiss(Exchange.Part part, RespWriter out) {
    if (part.isError() && !part.respReply().startsWith(WRONG_TYPE)) {
      backends.counts.degradedReplies++;
      out.bulk(null);
    } else {
      writeAsItIs(RespVerb.GET, part, out);
    }
  }

  /** Of a reply that was gathered over the text protocol. */
  private void writeTranslated(Slice reply) {
    if (Replies.isError(reply)) {
      connection.out().put("-ERR").put(reply.slice(reply.indexOf(' ', 0), reply.length()));
    } else {
      connection.out().put(reply.equals(Replies.OK) ? "+" : "").put(reply);
    }
  }

  /** One of the commands for nodes that start with this client's number. */
  private Slice encode(RespVerb verb, List<Slice> rest) {
    Output out = new Output();
    RespWriter request =
        new RespWriter(out, false)
            .array(2 + rest.size())
            .text(verb.name())
            .bulk(number(commands.id()));
    rest.forEach(request::bulk);
    return out.written();
  }

  private static Slice number(long number) {
    return Slice.of(Long.toString(number));
  }
}
