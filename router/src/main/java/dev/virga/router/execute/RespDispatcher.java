package dev.virga.router.execute;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.resp.RespCodec;
import dev.virga.protocol.resp.RespDecoder;
import dev.virga.protocol.resp.RespRequest;
import dev.virga.protocol.resp.RespResults;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.StatLines;
import dev.virga.router.backend.Backend;
import dev.virga.router.fanout.Broadcast;
import dev.virga.router.fanout.ClusterCursor;
import dev.virga.router.fanout.ClusterFlush;
import dev.virga.router.fanout.Exchange;
import dev.virga.router.fanout.LocalReply;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.fanout.RespFanOut;
import dev.virga.router.fanout.RespForward;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.RequestCounts;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Dispatches Redis's protocol. A transaction goes to one node as a single request, and its watched
 * keys are kept there under the client's number, so that it can share the link like any other.
 */
final class RespDispatcher extends Dispatcher<RespRequest> {
  private static final Slice WRONG_TYPE = Slice.of("-WRONGTYPE");
  private static final String CROSS_SLOT =
      "CROSSSLOT Keys in a transaction must all be on one node; turn shard keys on, and give them the same {shard key}";

  private final RespCodec codec;
  private final RequestCounts.OfProtocol counts;
  private final List<Slice> watchedKeys = new ArrayList<>();
  private @Nullable Backend watchNode;

  RespDispatcher(
      RespCodec codec,
      ReplyQueue queue,
      ClientConnection connection,
      BooleanSupplier leaseIsValid) {
    super(queue, connection, leaseIsValid);
    this.codec = codec;
    this.counts = backends.requests.of(Protocol.RESP);
  }

  @Override
  public boolean execute(RespRequest request) {
    if (request.action() == Action.CLUSTER) {
      reply(request, results -> results.fail(request.arguments().unknownCommand()));
      return true;
    }
    boolean done = super.execute(request);
    Command command = request.command();
    if (done
        && (command instanceof ServerCommand.Transaction
            || command instanceof ServerCommand.Unwatch)) {
      unwatch();
    }
    return done;
  }

  @Override
  public void closed() {
    unwatch();
  }

  @Override
  boolean route(RespRequest request) {
    Command command = request.command();
    RespVerb verb = request.verb();
    if (command instanceof KeyCommand keyed) {
      forward(
          backends.ownerOf(keyed.key()),
          request.arguments().whole(),
          verb == RespVerb.GET ? this::writeValueOrMiss : passing(verb));
    } else if (command instanceof BatchCommand) {
      new RespFanOut(queue, request, codec.usesResp3()).start();
    } else if (command instanceof ServerCommand.Transaction) {
      routeTransaction(request);
    } else if (command instanceof ServerCommand.WatchKeys) {
      watch(request);
    } else if (command instanceof ServerCommand.Scan scan) {
      scan(request, scan.cursor());
    } else if (command instanceof ServerCommand.CountItems) {
      countItems();
    } else if (command instanceof ServerCommand.Flush) {
      new ClusterFlush(queue, "flush_all", false, this::writeTranslated).start();
    } else {
      reply(request, results -> results.end(Outcome.OK));
    }
    return true;
  }

  @Override
  void refuse(RespRequest request, String reason) {
    reply(request, results -> results.refuse(reason));
  }

  private void watch(RespRequest request) {
    List<Slice> keys = request.command().keys();
    keys.forEach(key -> watchedKeys.add(key.copy()));
    Backend node = watchNode == null ? backends.ownerOf(keys.get(0)) : watchNode;
    watchNode = node;
    if (keys.stream().allMatch(key -> backends.ownerOf(key).equals(node))) {
      forward(node, encode(RespVerb.VIRGA_WATCH, keys), passing(RespVerb.WATCH));
    } else {
      reply(
          request,
          results -> results.end(Outcome.OK)); // The transaction will be refused, or else aborted.
    }
  }

  private void unwatch() {
    if (watchNode != null) {
      forward(watchNode, encode(RespVerb.VIRGA_UNWATCH, List.of()), (part, out) -> {});
    }
    watchNode = null;
    watchedKeys.clear();
  }

  private void routeTransaction(RespRequest request) {
    Set<Backend> owners =
        Stream.concat(watchedKeys.stream(), request.command().keys().stream())
            .map(backends::ownerOf)
            .collect(Collectors.toSet());
    List<Slice> words = new ArrayList<>(List.of(number(watchedKeys.size())));
    for (RespRequest step : request.steps()) {
      if (step.command() instanceof ServerCommand) {
        owners.addAll(backends.nodes());
      }
      words.add(number(step.arguments().words().size()));
      words.addAll(step.arguments().words());
    }
    if (owners.size() > 1) {
      reply(request, results -> results.fail(CROSS_SLOT));
    } else if (words.size() + 2 > RespDecoder.MAX_ARGUMENTS) {
      refuse(request, "a transaction may have up to " + RespDecoder.MAX_ARGUMENTS + " words");
    } else {
      // If the watched keys have moved meanwhile, their new node knows of no watch, and aborts.
      forward(
          owners.stream().findAny().orElse(backends.nodes().get(0)),
          encode(RespVerb.VIRGA_EXEC, words),
          passing(RespVerb.EXEC));
    }
  }

  private void scan(RespRequest request, long clusterCursor) {
    ClusterCursor cursor = new ClusterCursor(clusterCursor, backends.ring());
    List<Slice> words = new ArrayList<>(request.arguments().words());
    words.set(1, number(cursor.ofNode));
    forward(
        backends.nodes().get(cursor.node),
        RespWriter.request(words),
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

  private void countItems() {
    List<Broadcast.Question> stats = List.of(new Broadcast.Question("stats", ReplyShape.LINES));
    new Broadcast(queue, stats, replies -> sumOfItems(replies.get(0)), this::writeTranslated)
        .start();
  }

  private static Slice sumOfItems(List<Slice> stats) {
    return Replies.line(
        ":" + stats.stream().mapToLong(reply -> StatLines.read(reply).number("curr_items")).sum());
  }

  /** Has the codec word a reply now, and sends it after those that are owed already. */
  private void reply(RespRequest request, Consumer<RespResults> ending) {
    Output reply = new Output();
    ending.accept(codec.resultsOf(request, reply));
    LocalReply local = new LocalReply(queue, null, out -> out.put(reply.written()));
    local.heldBytes = reply.length();
    local.start();
  }

  private BiConsumer<Exchange.Part, RespWriter> passing(RespVerb verb) {
    return (part, out) -> {
      if (part.isError()) {
        counts.countError(verb);
      }
      out.forward(part.respReply());
    };
  }

  private void forward(
      Backend node, Payload request, BiConsumer<Exchange.Part, RespWriter> replyWriter) {
    new RespForward(queue, node, request, codec.usesResp3(), replyWriter).start();
  }

  private void writeValueOrMiss(Exchange.Part part, RespWriter out) {
    if (part.isError() && !part.respReply().startsWith(WRONG_TYPE)) {
      backends.counts.degradedReplies++;
      out.bulk(null);
    } else {
      passing(RespVerb.GET).accept(part, out);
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
            .bulk(number(codec.clientId()));
    rest.forEach(request::bulk);
    return out.written();
  }

  private static Slice number(long number) {
    return Slice.of(Long.toString(number));
  }
}
