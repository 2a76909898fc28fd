package dev.virga.node.execute;

import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Watch;
import dev.virga.engine.store.Engine;
import dev.virga.protocol.Input;
import dev.virga.protocol.KeyHints;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.resp.KeyspaceCommands;
import dev.virga.protocol.resp.RespCall;
import dev.virga.protocol.resp.RespError;
import dev.virga.protocol.resp.RespRequest;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.protocol.text.Verb;
import dev.virga.transport.security.Login;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.ProtocolDetector;
import dev.virga.transport.serve.RespSession;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Serves one Redis client of a node, or the Redis clients behind one link of a router. */
final class NodeRespSession extends RespSession {
  /** The number of the connection's own watch. A router gives each of its clients another. */
  private static final long OWN_WATCH = 0;

  private static final long MAX_WATCHED_BYTES = 16 << 20;
  private static final int BYTES_PER_WATCHED_KEY = 200;
  private static final String NO_ROOM = "OOM there is no buffer memory for this reply";

  private final NodeWorker worker;
  private final Admission admission;
  private final RespCall call;
  private final PipelinePrefetch prefetch;
  private final Map<Long, Watch> watches = new HashMap<>();
  private long watchedBytes;
  private long startNanos;

  NodeRespSession(
      NodeWorker worker, ClientConnection connection, ProtocolDetector protocols, Login login) {
    super(
        connection,
        protocols,
        login,
        worker.engine::sizeLimits,
        worker.requests,
        worker.shared.redisInfo()::text);
    this.worker = worker;
    this.admission = new Admission(worker, connection, KeyHints.RESP);
    this.prefetch = new PipelinePrefetch(worker.store, KeyHints.RESP);
    this.call = new RespCall(worker.store, worker.engine::sizeLimits, connection, worker::record);
  }

  @Override
  protected void beginBatch(Input input) {
    admission.beginBatch(input);
    prefetch.reset();
  }

  @Override
  protected void lookAhead(Input input) {
    prefetch.advance(input);
  }

  @Override
  protected boolean hasRoom() {
    return !connection.mustYield();
  }

  @Override
  protected void noteArrival(RespVerb verb) {
    startNanos = worker.begin(verb);
  }

  @Override
  protected void noteDeparture(RespVerb verb) {
    connection.endReply();
    admission.reset();
    worker.end(verb, startNanos);
  }

  @Override
  protected void reply(Consumer<RespWriter> writer) {
    writer.accept(out());
  }

  @Override
  protected boolean run(RespRequest request) {
    if (request.mayTakeLong()) {
      connection.expectLongWork();
    }
    RespVerb.Kind kind = request.verb().kind();
    if (kind == RespVerb.Kind.CONNECTION) {
      return runForRouter(request);
    }
    Admission.Verdict verdict =
        kind.hasOneKey()
            ? admission.admit(request.argument(1), kind.writes())
            : request.verb().like() == Verb.FLUSH_ALL
                ? admission.admitFlush()
                : admission.admit(request.keys(), kind.writes());
    if (!passes(verdict)) {
      return false;
    }
    if (kind != RespVerb.Kind.KEYSPACE) {
      connection.beginReply();
    }
    boolean done = apply(request, out());
    if (!done && !connection.waitForRoom()) {
      throw new RespError(NO_ROOM);
    }
    return done;
  }

  @Override
  protected boolean execute(List<RespRequest> queued) {
    return execute(queued, watches.get(OWN_WATCH));
  }

  @Override
  protected boolean watch(RespRequest request) {
    return watch(OWN_WATCH, request.keys());
  }

  @Override
  protected void unwatch() {
    unwatch(OWN_WATCH);
  }

  @Override
  public void closed() {
    List.copyOf(watches.keySet()).forEach(this::unwatch);
  }

  private boolean runForRouter(RespRequest request) {
    List<Slice> arguments = request.arguments();
    long number = numberAt(request, 1);
    if (request.verb() == RespVerb.VIRGA_WATCH) {
      return watch(number, arguments.subList(2, arguments.size()));
    }
    if (request.verb() == RespVerb.VIRGA_UNWATCH) {
      unwatch(number);
      out().ok();
      return true;
    }
    Watch watch = watches.get(number);
    if ((watch == null ? 0 : watch.keys().size()) != numberAt(request, 2)) {
      out().noArray(); // Some keys were watched on a connection that has broken since.
      return true;
    }
    return execute(unpack(request), watch);
  }

  private boolean watch(long number, List<Slice> keys) {
    if (watchedBytes + costOf(keys) > MAX_WATCHED_BYTES) {
      throw new RespError("ERR too many keys are being watched");
    }
    if (!passes(admission.admit(keys, true))) {
      return false;
    }
    keys.forEach(watches.computeIfAbsent(number, unused -> worker.store.newWatch())::add);
    watchedBytes += costOf(keys);
    out().ok();
    return true;
  }

  private void unwatch(long number) {
    try (Watch watch = watches.remove(number)) {
      watchedBytes -= watch == null ? 0 : costOf(watch.keys());
    }
  }

  private boolean execute(List<RespRequest> queued, @Nullable Watch watch) {
    List<Slice> keys = new ArrayList<>(watch == null ? List.of() : watch.keys());
    queued.forEach(request -> keys.addAll(request.keys()));
    if (!passes(admission.admit(keys, true))) {
      return false;
    }
    connection.expectLongWork();
    connection.beginReply();
    RespWriter out = out();
    return worker.store.atomically(
        keys,
        true,
        () -> {
          if (watch != null && watch.isBroken()) {
            out.noArray();
          } else {
            out.array(queued.size());
            queued.forEach(request -> applyInTransaction(request, out));
          }
          return true;
        });
  }

  /** As in Redis, a command that fails does not stop the others. */
  private void applyInTransaction(RespRequest request, RespWriter out) {
    try {
      if (!apply(request, out)) {
        out.error(NO_ROOM);
      }
    } catch (RespError e) {
      out.error(e.reply());
    }
  }

  private boolean apply(RespRequest request, RespWriter out) {
    Engine engine = worker.engine;
    switch (request.verb()) {
      case DBSIZE -> out.integer(engine.stats().items());
      case FLUSHALL, FLUSHDB -> {
        KeyspaceCommands.checkFlush(request);
        worker.flush(new Command.Flush(null, Expiry.NOW), Verb.FLUSH_ALL);
        out.ok();
      }
      case SCAN -> {
        KeyspaceCommands.Scan scan = KeyspaceCommands.scan(request);
        ScanPage<KeyInfo> page = engine.scanKeys(scan.cursor(), scan.count());
        List<Slice> keys = page.entries().stream().filter(scan::lists).map(KeyInfo::key).toList();
        out.array(2).text(Long.toString(page.nextCursor())).array(keys.size());
        keys.forEach(out::bulk);
      }
      default -> {
        if (request.verb().kind() != RespVerb.Kind.CONNECTION && request.verb() != RespVerb.WATCH) {
          return call.run(request, out);
        }
        commands.answer(request, out);
      }
    }
    return true;
  }

  private boolean passes(Admission.Verdict verdict) {
    if (verdict == Admission.Verdict.REFUSE) {
      throw new RespError("ERR " + admission.reason());
    }
    return verdict == Admission.Verdict.RUN;
  }

  private RespWriter out() {
    return new RespWriter(connection.out(), commands.usesResp3());
  }

  /** The commands of a router's transaction, each of which stands behind its number of words. */
  private static List<RespRequest> unpack(RespRequest request) {
    List<Slice> words = request.arguments();
    List<RespRequest> commands = new ArrayList<>();
    for (int at = 3; at < words.size(); ) {
      long count = numberAt(request, at++);
      RespRequest command =
          count < 1 || count > words.size() - at
              ? null
              : RespRequest.of(words.subList(at, at + (int) count));
      if (command == null || command.error() != null) {
        throw RespError.syntax();
      }
      commands.add(command);
      at += (int) count;
    }
    return commands;
  }

  private static long numberAt(RespRequest request, int index) {
    return RespCall.parseInteger(request.argument(index)).orElseThrow(RespError::syntax);
  }

  private static long costOf(List<Slice> keys) {
    return keys.stream().mapToLong(key -> key.length() + BYTES_PER_WATCHED_KEY).sum();
  }
}
