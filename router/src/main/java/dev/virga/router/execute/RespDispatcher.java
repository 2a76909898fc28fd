package dev.virga.router.execute;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.command.Action;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.JointCommand;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.resp.InfoSections;
import dev.virga.protocol.resp.RespCodec;
import dev.virga.protocol.resp.RespRequest;
import dev.virga.protocol.resp.RespResults;
import dev.virga.protocol.resp.RespSmget;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.StatLines;
import dev.virga.router.backend.Backend;
import dev.virga.router.fanout.Broadcast;
import dev.virga.router.fanout.ClusterCursor;
import dev.virga.router.fanout.ClusterFlush;
import dev.virga.router.fanout.ClusterKeys;
import dev.virga.router.fanout.Exchange;
import dev.virga.router.fanout.LocalReply;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.fanout.RespFanOut;
import dev.virga.router.fanout.RespForward;
import dev.virga.router.fanout.SortMerge;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.RequestCounts;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Dispatches Redis's protocol. */
final class RespDispatcher extends Dispatcher<RespRequest> {
  private static final Slice WRONG_TYPE = Slice.of("-WRONGTYPE");

  private final RespCodec codec;
  private final RequestCounts.OfProtocol counts;
  private final RespTransactions transactions;

  /** KEYS asks the nodes many times, and must not see what the client does next. */
  private boolean awaitsKeys;

  RespDispatcher(
      RespCodec codec,
      ReplyQueue queue,
      ClientConnection connection,
      BooleanSupplier leaseIsValid,
      boolean splitsTransactions) {
    super(queue, connection, leaseIsValid);
    this.codec = codec;
    this.counts = backends.requests.of(Protocol.RESP);
    this.transactions = new RespTransactions(this, codec.clientId(), splitsTransactions);
  }

  @Override
  public boolean execute(RespRequest request) {
    Command command = request.command();
    awaitsKeys &= !queue.isEmpty();
    if (awaitsKeys || (mayChangeItems(command) && !quotas.admitsWrite())) {
      return false;
    }
    queue.resp3 = codec.usesResp3();
    if (request.action() == Action.CLUSTER) {
      fail(request, request.arguments().unknownCommand());
      return true;
    }
    if (command instanceof InfoSections sections) {
      inform(sections);
      return true;
    }
    boolean done = super.execute(request);
    if (done
        && (command instanceof ServerCommand.Transaction
            || command instanceof ServerCommand.Unwatch)) {
      transactions.unwatch();
    }
    return done;
  }

  @Override
  public void closed() {
    transactions.unwatch();
  }

  @Override
  boolean route(RespRequest request) {
    Command command = request.command();
    if (command instanceof KeyCommand keyed) {
      forward(backends.nodeFor(keyed.key(), keyed.writes()), request);
    } else if (command instanceof BatchCommand batch) {
      routeBatch(request, batch);
    } else if (command instanceof ServerCommand && command.touchesItems()) {
      routeToCluster(request);
    } else {
      reply(request, results -> results.end(Outcome.OK));
    }
    return true;
  }

  @Override
  void refuse(RespRequest request, String reason) {
    reply(request, results -> results.refuse(reason));
  }

  void fail(RespRequest request, String message) {
    reply(request, results -> results.fail(message));
  }

  /** Null if the keys do not share one. */
  @Nullable Backend ownerOfAll(List<Slice> keys) {
    Backend first = backends.ownerOf(keys.get(0));
    return keys.stream().allMatch(key -> backends.ownerOf(key).equals(first)) ? first : null;
  }

  private static boolean mayChangeItems(Command command) {
    return command.writes()
        || command instanceof ServerCommand.Flush
        || command instanceof ServerCommand.Transaction;
  }

  private void routeBatch(RespRequest request, BatchCommand command) {
    if (command instanceof BatchCommand.Smget smget) {
      new SortMerge(queue, quotas, new RespSmget(request, queue.resp3, errorOf(request)), smget)
          .start();
    } else if (command instanceof JointCommand) {
      Backend node = ownerOfAll(command.keys());
      if (node == null) {
        fail(request, RespTransactions.crossSlot("The keys of " + request.verb()));
      } else {
        forward(node, request);
      }
    } else {
      new RespFanOut(queue, request).start();
    }
  }

  private void routeToCluster(RespRequest request) {
    Command command = request.command();
    if (command instanceof ServerCommand.Transaction) {
      transactions.execute(request);
    } else if (command instanceof ServerCommand.WatchKeys) {
      transactions.watch(request);
    } else if (command instanceof ServerCommand.Scan scan) {
      scan(request, scan.cursor());
    } else if (command instanceof ServerCommand.ListKeys keys) {
      awaitsKeys = true;
      new ClusterKeys(queue, keys, errorOf(request)).start();
    } else if (command instanceof ServerCommand.CountItems) {
      countItems();
    } else {
      new ClusterFlush(queue, "flush_all", false, this::writeTranslated).start();
    }
  }

  /** Clients wait for INFO before they use a connection, so a node that fails is only left out. */
  private void inform(InfoSections sections) {
    new Broadcast(
            queue,
            sections.needNodes() ? List.of(Broadcast.Question.inResp("INFO")) : List.of(),
            replies -> {
              List<String> ofNodes =
                  replies.stream()
                      .flatMap(List::stream)
                      .filter(reply -> reply.at(0) == '$')
                      .map(reply -> new ReplyReader(reply).bulk().toString())
                      .toList();
              return Slice.of(sections.of(codec.ownInfo() + InfoSections.sum(ofNodes)));
            },
            text -> new RespWriter(connection.out(), false).bulk(text))
        .start();
  }

  private void scan(RespRequest request, long clusterCursor) {
    ClusterCursor cursor = new ClusterCursor(clusterCursor, backends.ring());
    List<Slice> words = new ArrayList<>(request.arguments().words());
    words.set(1, RespTransactions.number(cursor.ofNode));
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
              .decimal(cursor.next(in.lastNumber()))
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
  void reply(RespRequest request, Consumer<RespResults> ending) {
    Output reply = new Output();
    ending.accept(codec.resultsOf(request, reply));
    LocalReply local = new LocalReply(queue, null, out -> out.put(reply.written()));
    local.heldBytes = reply.length();
    local.start();
  }

  BiConsumer<Exchange.Part, RespWriter> passing(RespVerb verb) {
    return (part, out) -> {
      if (part.isError()) {
        counts.countError(verb);
      }
      out.forward(part.respReply());
    };
  }

  void forward(Backend node, Payload request, BiConsumer<Exchange.Part, RespWriter> replyWriter) {
    new RespForward(queue, node, request, replyWriter).start();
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

  private void forward(Backend node, RespRequest request) {
    RespVerb verb = request.verb();
    forward(
        node,
        request.arguments().whole(),
        verb == RespVerb.GET ? this::writeValueOrMiss : passing(verb));
  }

  private Runnable errorOf(RespRequest request) {
    RespVerb verb = request.verb();
    return () -> counts.countError(verb);
  }
}
