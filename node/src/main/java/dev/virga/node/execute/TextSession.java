package dev.virga.node.execute;

import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.Store;
import dev.virga.node.diagnostics.CommandLog;
import dev.virga.node.diagnostics.LongQueries;
import dev.virga.protocol.Input;
import dev.virga.protocol.KeyHints;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.Names;
import dev.virga.protocol.text.AdminSyntax;
import dev.virga.protocol.text.ParkedReply;
import dev.virga.protocol.text.PipeState;
import dev.virga.protocol.text.Rejection;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.ReplyMode;
import dev.virga.protocol.text.Request;
import dev.virga.protocol.text.ResultWriter;
import dev.virga.protocol.text.SmgetText;
import dev.virga.protocol.text.Verb;
import dev.virga.transport.security.Login;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.ParkedReplies;
import dev.virga.transport.serve.ProtocolDetector;
import dev.virga.transport.serve.Session;
import dev.virga.transport.serve.Session.Pause;
import dev.virga.transport.serve.TextRequests;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Serves one text-protocol client of a node.
 *
 * <p>Each {@code run} method tells whether its request is over. If not, the session suspends and
 * the same request is run again later; one with many keys goes on from {@link #nextKey}.
 */
final class TextSession implements Session {
  /** While keys change hands, those of a long get are admitted this many at a time. */
  private static final int KEYS_PER_ADMISSION = 256;

  private final NodeWorker worker;
  private final ProtocolDetector protocols;
  private final Admission admission;
  private final Store store;
  private final ClientConnection connection;
  private final TextRequests requests;
  private final PipeState pipe;
  private final ResultWriter results;
  private final PipelinePrefetch prefetch;
  private final UpcomingKeys upcoming;

  private @Nullable Request unfinished;
  private @Nullable CompletableFuture<Slice> adminReply;
  private long startNanos;
  private boolean isLink;
  private int nextKey;
  private int admittedUpTo;

  TextSession(
      NodeWorker worker, ClientConnection connection, ProtocolDetector protocols, Login login) {
    this.protocols = protocols;
    this.admission = new Admission(worker, connection, KeyHints.TEXT);
    this.worker = worker;
    this.store = worker.store;
    this.connection = connection;
    this.requests = new TextRequests(worker.engine::sizeLimits, login);
    this.pipe = new PipeState(worker.requests::countError);
    this.results = new ResultWriter(connection);
    this.upcoming = new UpcomingKeys(store);
    this.prefetch = new PipelinePrefetch(store, KeyHints.TEXT);
  }

  @Override
  public Pause serve(Input input) {
    admission.beginBatch(input);
    prefetch.reset();
    admittedUpTo = 0; // The ring may have changed while this was suspended.
    Request resumed = unfinished;
    unfinished = null;
    if (resumed != null && !finish(resumed)) {
      return Pause.SUSPENDED;
    }
    while (!connection.mustYield()) {
      if (requests.isBetweenRequests() && protocols.switchesAt(input, false)) {
        return Pause.NEEDS_INPUT;
      }
      Request request = requests.next(input);
      if (request == null) {
        Slice lastWords = requests.lastWords();
        return lastWords == null ? Pause.NEEDS_INPUT : sayGoodbye(lastWords);
      }
      if (request.verb() == Verb.QUIT) {
        noteArrival(request);
        return Pause.FINISHED;
      }
      if (!(request.command() instanceof Rejection)) {
        prefetch.advance(input);
      }
      if (pipe.isIdle() || !pipe.skips(request.head())) {
        noteArrival(request);
        if (!finish(request)) {
          return Pause.SUSPENDED;
        }
      }
    }
    return Pause.SUSPENDED;
  }

  @Override
  public void refusePendingRequest() {
    requests.refusePending();
  }

  private Pause sayGoodbye(Slice lastWords) {
    connection.out().put(lastWords);
    return Pause.FINISHED;
  }

  private void noteArrival(Request request) {
    startNanos = worker.begin(request.verb());
    CommandLog commandLog = worker.diagnostics.commandLog;
    if (commandLog.isOn()) {
      commandLog.add(connection.clientAddress(), request);
    }
  }

  private boolean finish(Request request) {
    if (request.command().mayTakeLong()) {
      connection.expectLongWork();
    }
    if (!run(request)) {
      unfinished = request;
      upcoming.forget();
      return false;
    }
    connection.endReply();
    worker.end(request.verb(), startNanos);
    nextKey = 0;
    upcoming.forget();
    admittedUpTo = 0;
    admission.reset();
    connection.endWait();
    return true;
  }

  private boolean run(Request request) {
    Command command = request.command();
    if (command instanceof Rejection rejection) {
      return runRejected(request, rejection);
    }

    if (command instanceof Command.Get get) {
      return runGet(request, get);
    }
    if (command instanceof KeyCommand keyed) {
      return runOnKey(request, keyed);
    }
    if (command instanceof Command.Smget smget) {
      return runSmget(request, smget);
    }
    if (command instanceof Command.BTreeMget mget) {
      return runMget(request, mget);
    }
    if (command instanceof Command.Flush flush) {
      return admission.admitFlush() == Admission.Verdict.RUN
          && reply(request, Replies.of(worker.flush(flush, request.verb())));
    }
    if (request.verb() == Verb.CLUSTER_CLAIM && command instanceof Command.Admin claim) {
      String ringId = claim.arguments().get(0);
      Admission.Verdict verdict = admission.confirmShareOf(ringId);
      return verdict != Admission.Verdict.WAIT
          && reply(
              request,
              Replies.line("RING " + (verdict == Admission.Verdict.RUN ? ringId : "none")));
    }
    if (command instanceof Command.Pull pull && worker.role != null) {
      worker.role.handOver.answer(pull, connection);
      return true;
    }
    return request.verb() == Verb.CLUSTER_FETCH ? runFetch(request) : runAdmin(request);
  }

  private boolean runRejected(Request request, Rejection rejection) {
    if (rejection.staleKey() != null) {
      if (admission.admit(rejection.staleKey(), true) == Admission.Verdict.WAIT) {
        return false;
      }
      store.items().delete(rejection.staleKey());
    }
    return reply(request, rejection.reply());
  }

  private boolean runOnKey(Request request, KeyCommand command) {
    Admission.Verdict verdict = admission.admit(command.key(), command.writes());
    if (verdict != Admission.Verdict.RUN) {
      return refuseUnlessWaiting(request, verdict);
    }
    connection.beginReply();
    boolean showsTrimmed = request.mode() == ReplyMode.GETRIM && !pipe.isCollecting();
    long visitedBefore = store.elementsVisited();
    Outcome outcome =
        command.applyTo(store, results.start(connection.out(), request.verb(), showsTrimmed));
    if (outcome == Outcome.REPLY_REFUSED && connection.waitForRoom()) {
      return false;
    }
    worker.record(request.verb(), command.key(), outcome);
    LongQueries longQueries = worker.diagnostics.longQueries;
    if (longQueries.isOn()) {
      longQueries.check(request, store.elementsVisited() - visitedBefore, connection);
    }
    Slice simpleReply = results.finish(outcome);
    return simpleReply == null || reply(request, simpleReply);
  }

  private boolean runGet(Request request, Command.Get get) {
    connection.beginReply();
    results.start(connection.out(), request.verb(), false);
    Expiry touch = get.touch();
    Names keys = get.keys();
    for (nextKey = keys.startOf(nextKey); !keys.endsAt(nextKey); ) {
      Admission.Verdict verdict =
          admission.admitsAllReads() ? Admission.Verdict.RUN : admitNext(keys);
      if (verdict != Admission.Verdict.RUN) {
        return refuseUnlessWaiting(request, verdict);
      }
      Slice key = upcoming.keyAt(keys, nextKey);
      Outcome outcome =
          touch == null
              ? upcoming.get(key, results)
              : store.values().getAndTouch(key, touch, results);
      if (outcome == Outcome.REPLY_REFUSED) {
        return giveUpUnlessWaiting();
      }
      if (!advance(request.verb(), keys, key, outcome)) {
        return false;
      }
    }
    connection.out().put(Replies.END);
    return true;
  }

  private boolean runMget(Request request, Command.BTreeMget mget) {
    connection.beginReply();
    results.start(connection.out(), request.verb(), false);
    Names keys = mget.keys();
    while (!keys.endsAt(nextKey)) {
      Admission.Verdict verdict =
          admission.admitsAllReads() ? Admission.Verdict.RUN : admitNext(keys);
      if (verdict != Admission.Verdict.RUN) {
        return refuseUnlessWaiting(request, verdict);
      }
      Slice key = upcoming.keyAt(keys, nextKey);
      if (mget.query().filter() != null) {
        connection.expectLongWork();
      }
      Outcome outcome = results.mgetEntry(store, key, mget.query());
      if (outcome == Outcome.REPLY_REFUSED) {
        return giveUpUnlessWaiting();
      }
      if (!advance(request.verb(), keys, key, outcome)) {
        return false;
      }
    }
    worker.counts.btreeMgets++;
    connection.out().put(Replies.END);
    return true;
  }

  private Admission.Verdict admitNext(Names keys) {
    if (nextKey < admittedUpTo) {
      return Admission.Verdict.RUN;
    }
    List<Slice> next = new ArrayList<>();
    int end = keys.take(nextKey, KEYS_PER_ADMISSION, next);
    Admission.Verdict verdict = admission.admit(next, false);
    if (verdict == Admission.Verdict.RUN) {
      admittedUpTo = end;
      admission.reset();
    }
    return verdict;
  }

  /** Moves past a key that is done, and tells whether the client can take more. */
  private boolean advance(Verb verb, Names keys, Slice key, Outcome outcome) {
    worker.record(verb, key, outcome);
    nextKey = keys.startOf(nextKey + key.length());
    connection.endWait();
    return keys.endsAt(nextKey) || !connection.mustYield();
  }

  private boolean runSmget(Request request, Command.Smget smget) {
    Admission.Verdict verdict = admission.admit(smget.keys(), false);
    if (verdict != Admission.Verdict.RUN) {
      return refuseUnlessWaiting(request, verdict);
    }
    connection.beginReply();
    try (BorrowedSmget answer =
        store.btrees().smgetBorrowing(smget.keys(), smget.query(), smget.mode(), connection)) {
      return replyToSmget(request, smget, answer);
    }
  }

  private boolean replyToSmget(Request request, Command.Smget smget, BorrowedSmget answer) {
    SmgetResult result = answer.result();
    if (result.outcome() == Outcome.REPLY_REFUSED && connection.waitForRoom()) {
      return false;
    }
    worker.counts.countOutcome(request.verb(), result.outcome());
    worker.hotKeys.noteAll(smget.keys());
    if (result.isFailure()) {
      return reply(request, Replies.of(result.outcome()));
    }
    SmgetText.write(connection.out(), result, smget.mode(), answer::valueOf);
    return true;
  }

  private boolean runFetch(Request request) {
    ParkedReplies parked = connection.parkedReplies();
    if (parked == null) {
      return reply(request, Replies.of(Outcome.NOT_FOUND));
    }
    parked.fetch(((Command.Admin) request.command()).arguments(), connection.out());
    return true;
  }

  private boolean runAdmin(Request request) {
    CompletableFuture<Slice> answer = adminReply;
    if (answer == null) {
      answer =
          request.verb() == Verb.CLUSTER_LINK
              ? openLink(((Command.Admin) request.command()).arguments())
              : worker.shared.admin().run(request);
      connection.resumeWhenDone(answer);
    }
    adminReply = answer.isDone() ? null : answer;
    if (adminReply != null) {
      return false;
    }
    if (request.listsData() && !Replies.isError(answer.join())) {
      connection.out().put(answer.join());
      return true;
    }
    return reply(request, answer.join());
  }

  private CompletableFuture<Slice> openLink(List<String> arguments) {
    Long generation =
        arguments.size() == 2 ? AdminSyntax.number(arguments.get(1), 0, Long.MAX_VALUE) : null;
    if (generation == null || isLink) {
      return CompletableFuture.completedFuture(Replies.BAD_FORMAT);
    }
    isLink = true;
    protocols.allowBoth();
    connection.serveRouter(arguments.get(0).endsWith(ParkedReply.LINK_SUFFIX));
    return worker
        .shared
        .links()
        .open(arguments.get(0), generation, connection)
        .thenApply(unused -> Replies.OK);
  }

  private boolean giveUpUnlessWaiting() {
    boolean waiting = connection.waitForRoom();
    if (!waiting) {
      connection.out().put(Replies.NO_ROOM_FOR_REPLY);
    }
    return !waiting;
  }

  private boolean refuseUnlessWaiting(Request request, Admission.Verdict verdict) {
    return verdict == Admission.Verdict.REFUSE
        && reply(request, Replies.line("SERVER_ERROR " + admission.reason()));
  }

  private boolean reply(Request request, Slice reply) {
    pipe.reply(request.head(), reply, connection.out());
    return true;
  }
}
