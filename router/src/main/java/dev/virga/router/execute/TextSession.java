package dev.virga.router.execute;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Input;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.Names;
import dev.virga.protocol.text.FanOutRequests;
import dev.virga.protocol.text.PipeState;
import dev.virga.protocol.text.Rejection;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.ReplyMode;
import dev.virga.protocol.text.ReplyShape;
import dev.virga.protocol.text.Request;
import dev.virga.protocol.text.Verb;
import dev.virga.router.backend.Backend;
import dev.virga.router.backend.Backends;
import dev.virga.router.fanout.Exchange;
import dev.virga.router.fanout.Forward;
import dev.virga.router.fanout.LocalReply;
import dev.virga.router.fanout.MultiGet;
import dev.virga.router.fanout.PipeRun;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.fanout.SortMerge;
import dev.virga.transport.security.Login;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.Session;
import dev.virga.transport.serve.TextRequests;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Serves one text-protocol client of a router. A request is decoded in full before any of it
 * touches a shared link, so one client's mistake cannot reach another.
 *
 * <p>Each {@code dispatch} method tells whether its request is on its way. If not, the session
 * suspends and tries the same request later; a long {@code get} goes on from {@link #nextKey}.
 */
final class TextSession implements Session {
  /** A long get goes out in rounds of at most this many keys. */
  private static final int MAX_KEYS_PER_ROUND = 256;

  /** How long a pipe that has arrived only in part waits for more before it is sent. */
  private static final long PIPE_LINGER_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  private final RouterWorker worker;
  private final Backends backends;
  private final ClientConnection connection;
  private final TextRequests requests;
  private final ReplyQueue queue;
  private final PipeState pipe;

  private @Nullable Request unfinished;
  private int nextKey;
  private boolean ringIsCurrent;

  /** Whether the pipe's state may depend on replies that are still to come. */
  private boolean inPipe;

  private @Nullable PipeRun run;
  private @Nullable ScheduledFuture<?> runTimer;

  TextSession(RouterWorker worker, ClientConnection connection, Login login) {
    this.worker = worker;
    this.backends = worker.backends;
    this.connection = connection;
    this.requests = new TextRequests(worker.limits, login);
    this.pipe = new PipeState(worker.backends.requests::countError);
    this.queue = worker.newQueue(connection);
  }

  @Override
  public Pause serve(Input input) {
    if (unfinished == null && input.remaining() == 0) {
      return awaitInput();
    }
    ringIsCurrent = worker.ringIsCurrent();
    while (hasRoom()) {
      Request request = unfinished != null ? unfinished : requests.next(input);
      if (request == null) {
        Slice lastWords = requests.lastWords();
        return lastWords == null ? awaitInput() : finish(lastWords);
      }
      if (unfinished == null) {
        queue.noteArrival(request.verb());
      }
      if (request.verb() == Verb.QUIT) {
        return finish(Slice.EMPTY);
      }
      unfinished = dispatchMindingPipes(request) ? null : request;
      if (unfinished != null) {
        return Pause.SUSPENDED;
      }
      nextKey = 0;
      connection.endWait();
    }
    return Pause.SUSPENDED;
  }

  @Override
  public void refusePendingRequest() {
    requests.refusePending();
  }

  @Override
  public boolean owesReplies() {
    return !queue.isEmpty() || run != null;
  }

  @Override
  public long heldBytes() {
    return queue.heldBytes() + (run == null ? 0 : run.bytes());
  }

  private boolean hasRoom() {
    return !queue.isFull() && !connection.mustYield();
  }

  private Pause awaitInput() {
    queue.noteInputEnd();
    if (run != null && runTimer == null) {
      runTimer = backends.loop.after(PIPE_LINGER_NANOS, this::sendRun);
    }
    return Pause.NEEDS_INPUT;
  }

  private Pause finish(Slice lastWords) {
    sendRun();
    new LocalReply(queue, null, out -> out.put(lastWords)).start();
    return Pause.FINISHED;
  }

  private boolean dispatchMindingPipes(Request request) {
    if (!inPipe && request.mode() != ReplyMode.PIPE) {
      return dispatch(request);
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
    return dispatch(request);
  }

  private boolean addToRun(PipeRun open, Request request) {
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

  private boolean canRoute() {
    return ringIsCurrent && !backends.nodes().isEmpty();
  }

  private boolean dispatch(Request request) {
    Command command = request.command();
    if (command instanceof Rejection rejection) {
      return reply(request, rejection.reply(), rejection.staleKey());
    }
    if (!canRoute() && request.verb().touchesItems()) {
      String obstacle = worker.obstacle(ringIsCurrent, connection);
      return obstacle != null && reply(request, Replies.line("SERVER_ERROR " + obstacle), null);
    }
    if (command instanceof Command.Get get) {
      return dispatchGet(request, get);
    }
    // Flushes that arrive together share one wait for ZooKeeper, which pacing would have each pay.
    if (command.mayTakeLong() && !(command instanceof Command.Flush)) {
      queue.expectLongWork();
    }
    exchangeFor(request).start();
    return true;
  }

  private Exchange exchangeFor(Request request) {
    Command command = request.command();
    if (command instanceof KeyCommand keyed) {
      return new Forward(queue, pipe, request, keyed.key());
    }
    Request.Head head = request.head();
    if (command instanceof Command.Smget smget) {
      return new SortMerge(queue, pipe, head, smget);
    }
    if (command instanceof Command.BTreeMget mget) {
      return new MultiGet(
          queue,
          mget.keys().toList(),
          ReplyShape.BTREE_MGET,
          (out, keys) -> FanOutRequests.btreeMget(out, mget.query(), keys),
          true);
    }
    boolean listsData = request.listsData();
    return ClusterCommands.exchangeFor(
        request,
        queue,
        worker.stats,
        reply -> {
          if (listsData && !Replies.isError(reply)) {
            connection.out().put(reply);
          } else {
            pipe.reply(head, reply, connection.out());
          }
        });
  }

  private boolean dispatchGet(Request request, Command.Get get) {
    Names names = get.keys();
    if (nextKey == 0 && !names.text().isEmpty() && names.text().indexOf(' ', 0) < 0) {
      new Forward(queue, pipe, request, names.text()).start();
      return true;
    }
    if (names.endsAt(0)) {
      new LocalReply(queue, null, out -> out.put(Replies.END)).start();
    }
    while (!names.endsAt(nextKey) && hasRoom()) {
      List<Slice> round = new ArrayList<>();
      nextKey = names.take(nextKey, Math.min(queue.window(), MAX_KEYS_PER_ROUND), round);
      new MultiGet(
              queue,
              round,
              ReplyShape.VALUES,
              (out, keys) -> FanOutRequests.get(out, request, keys),
              names.endsAt(nextKey))
          .start();
    }
    return names.endsAt(nextKey);
  }

  private boolean reply(Request request, Slice reply, @Nullable Slice staleKey) {
    Request.Head head = request.head();
    new LocalReply(queue, staleKey, out -> pipe.reply(head, reply, out)).start();
    return true;
  }
}
