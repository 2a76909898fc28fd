package dev.virga.router.execute;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.command.StreamedCommand;
import dev.virga.protocol.io.Names;
import dev.virga.protocol.meta.MetaLine;
import dev.virga.protocol.text.PipeState;
import dev.virga.protocol.text.TextCodec;
import dev.virga.protocol.text.TextSmget;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.request.FanOutRequests;
import dev.virga.protocol.text.request.Rejection;
import dev.virga.protocol.text.request.ReplyMode;
import dev.virga.protocol.text.request.TextCommand;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.protocol.text.request.Verb;
import dev.virga.router.backend.Backend;
import dev.virga.router.fanout.ClusterKeyDump;
import dev.virga.router.fanout.Exchange;
import dev.virga.router.fanout.Forward;
import dev.virga.router.fanout.LocalReply;
import dev.virga.router.fanout.MultiGet;
import dev.virga.router.fanout.PipeRun;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.fanout.SortMerge;
import dev.virga.router.fanout.SplitKeys;
import dev.virga.router.status.ClusterStats;
import dev.virga.transport.serve.ClientConnection;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Dispatches the text protocol. */
final class TextDispatcher extends Dispatcher<TextRequest> {
  /** A long get goes out in rounds of at most this many keys. */
  private static final int MAX_KEYS_PER_ROUND = 256;

  /** How long a pipe that has arrived only in part waits for more before it is sent. */
  private static final long PIPE_LINGER_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  private final PipeState pipe;
  private final ClusterStats stats;
  private final MemcachedRoute metaRoute;

  /** Where a long get goes on. */
  private int nextKey;

  /** Whether the pipe's state may depend on replies that are still to come. */
  private boolean inPipe;

  private @Nullable ClusterKeyDump dump;
  private @Nullable PipeRun run;
  private @Nullable ScheduledFuture<?> runTimer;

  TextDispatcher(
      TextCodec codec,
      ReplyQueue queue,
      ClientConnection connection,
      BooleanSupplier leaseIsValid,
      ClusterStats stats) {
    super(queue, connection, leaseIsValid);
    this.pipe = codec.pipe();
    this.stats = stats;
    metaRoute =
        new MemcachedRoute(queue, connection, backends.requests.of(Protocol.TEXT), ReplyShape.META);
  }

  @Override
  public boolean execute(TextRequest request) {
    if (mayChangeItems(request.command()) && !quotas.admitsWrite()) {
      return false; // An earlier smget may ask again, and must not see this.
    }
    if (!inPipe && request.mode() != ReplyMode.PIPE) {
      return super.execute(request);
    }
    Backend node =
        canRoute() && request.verb().canBePiped() && request.command() instanceof KeyCommand command
            ? backends.ownerOf(command.key())
            : null;
    if (run != null && node != null && run.goesTo(node)) {
      return addToRun(run, request);
    }
    sendRun();
    if (!queue.isEmpty()) {
      return false;
    }
    inPipe = !pipe.isIdle() || request.mode() == ReplyMode.PIPE;
    if (pipe.skips(request.head())) {
      return true;
    }
    if (inPipe && node != null) {
      run = new PipeRun(node, pipe.room());
      return addToRun(run, request);
    }
    return super.execute(request);
  }

  @Override
  public void endBatch() {
    super.endBatch();
    if (run != null && runTimer == null) {
      runTimer = backends.loop.after(PIPE_LINGER_NANOS, this::sendRun);
    }
  }

  @Override
  public void finish(Slice lastWords) {
    sendRun();
    super.finish(lastWords);
  }

  @Override
  public boolean owesReplies() {
    return super.owesReplies() || run != null;
  }

  @Override
  public long heldBytes() {
    return super.heldBytes() + (run == null ? 0 : run.bytes());
  }

  @Override
  boolean route(TextRequest request) {
    Command command = request.command();
    if (command instanceof StreamedCommand.Get get) {
      return routeGet(request, get.names());
    }
    MetaLine meta = request.meta();
    if (meta != null) {
      long bytes = (long) request.line().length() + request.block().length();
      return metaRoute.send(request, request::forwardTo, bytes, meta.fallback(!command.writes()));
    }
    if (request.verb() == Verb.LRU_CRAWLER && command instanceof TextCommand.DumpKeys) {
      return dumpKeys();
    }
    if (command instanceof Rejection rejection) {
      reply(request, rejection.reply(), rejection.staleKey());
    } else {
      exchangeFor(request).start();
    }
    return true;
  }

  @Override
  void refuse(TextRequest request, String reason) {
    nextKey = 0;
    metaRoute.forget();
    reply(request, Replies.line("SERVER_ERROR " + reason), null);
  }

  private static boolean mayChangeItems(Command command) {
    return command.writes()
        || command instanceof ServerCommand.Flush
        || (command instanceof Rejection rejection && rejection.staleKey() != null);
  }

  private Exchange exchangeFor(TextRequest request) {
    Command command = request.command();
    if (command instanceof KeyCommand keyed) {
      return new Forward(queue, pipe, request, keyed.key());
    }
    TextRequest.Head head = request.head();
    if (command instanceof BatchCommand.Smget smget) {
      return new SortMerge(
          queue, quotas, new TextSmget(smget.query(), smget.mode(), pipe, head), smget);
    }
    if (command instanceof StreamedCommand.BTreeMget mget) {
      return new MultiGet(
          queue,
          SplitKeys.of(backends, mget.names(), 0, Integer.MAX_VALUE, false),
          ReplyShape.BTREE_MGET,
          (out, keys) -> FanOutRequests.btreeMget(out, mget.query(), keys),
          true);
    }
    return ClusterCommands.exchangeFor(
        request, queue, stats, reply -> pipe.reply(head, reply, connection.out()));
  }

  private boolean routeGet(TextRequest request, Names names) {
    if (nextKey == 0 && !names.text().isEmpty() && names.text().indexOf(' ', 0) < 0) {
      new Forward(queue, pipe, request, names.text()).start();
      return true;
    }
    if (names.endsAt(0)) {
      new LocalReply(queue, null, out -> out.put(Replies.END)).start();
    }
    while (!names.endsAt(nextKey)) {
      if (!hasRoom() || connection.mustYield()) {
        return false;
      }
      SplitKeys round =
          SplitKeys.of(
              backends,
              names,
              nextKey,
              Math.min(queue.window(), MAX_KEYS_PER_ROUND),
              request.command().writes());
      nextKey = round.nextName();
      new MultiGet(
              queue,
              round,
              ReplyShape.VALUES,
              (out, keys) -> FanOutRequests.get(out, request, keys),
              names.endsAt(nextKey))
          .start();
    }
    nextKey = 0;
    return true;
  }

  private boolean dumpKeys() {
    ClusterKeyDump running = dump == null ? new ClusterKeyDump(queue, connection::finish) : dump;
    dump = running.proceed() ? null : running;
    return dump == null;
  }

  private void reply(TextRequest request, Slice reply, @Nullable Slice staleKey) {
    TextRequest.Head head = request.head();
    new LocalReply(queue, staleKey, out -> pipe.reply(head, reply, out)).start();
  }

  private boolean addToRun(PipeRun open, TextRequest request) {
    cancelRunTimer();
    if (!open.add(request)) {
      sendRun();
    }
    return true;
  }

  private void sendRun() {
    cancelRunTimer();
    PipeRun complete = run;
    run = null;
    if (complete != null) {
      complete.send(queue, pipe);
    }
  }

  private void cancelRunTimer() {
    if (runTimer != null) {
      runTimer.cancel(false);
      runTimer = null;
    }
  }
}
