package dev.virga.transport.serve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Input;
import dev.virga.protocol.Right;
import dev.virga.protocol.resp.ConnectionCommands;
import dev.virga.protocol.resp.RespDecoder;
import dev.virga.protocol.resp.RespError;
import dev.virga.protocol.resp.RespRequest;
import dev.virga.protocol.resp.RespVerb;
import dev.virga.protocol.resp.RespWriter;
import dev.virga.transport.security.Login;
import dev.virga.transport.security.Verifier;
import dev.virga.transport.serve.Session.Pause;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a node and a router do alike for a Redis client: decoding, logins and rights, the commands
 * about the connection, and queueing a transaction. Commands on keys are left to the subclass.
 *
 * <p>A method that returns false has not finished its request, and is called again later.
 */
public abstract class RespSession implements Session {
  /** Of one transaction, and of one client's watched keys. */
  protected static final int MAX_QUEUED = 10_000;

  private static final int MAX_QUEUED_BYTES = 16 << 20;
  private static final Slice DEFAULT_USER = Slice.of("default");
  private static final String NO_LOGIN = "NOAUTH Authentication required.";

  protected final ClientConnection connection;
  protected final ConnectionCommands commands;

  private final ProtocolDetector protocols;
  private final RespDecoder decoder;
  private final Login login;
  private final RequestCounts counts;
  private @Nullable RespRequest unfinished;
  private @Nullable CompletableFuture<Optional<Verifier>> passwordCheck;
  private @Nullable List<RespRequest> transaction;
  private boolean transactionFailed;
  private long queuedBytes;
  private long watchedBytes;
  private int watchedKeys;

  protected RespSession(
      ClientConnection connection,
      ProtocolDetector protocols,
      Login login,
      Supplier<SizeLimits> limits,
      RequestCounts counts,
      Supplier<String> info) {
    this.connection = connection;
    this.protocols = protocols;
    this.login = login;
    this.counts = counts;
    this.decoder = new RespDecoder(() -> limits.get().itemBytes());
    this.commands = new ConnectionCommands(info);
  }

  /** Called before each run of requests. */
  protected abstract void beginBatch(Input input);

  /** Whether another request can be taken on now. */
  protected abstract boolean hasRoom();

  protected abstract void noteArrival(RespVerb verb);

  /** Sends a reply after those that are owed already. The writer is called before this returns. */
  protected abstract void reply(Consumer<RespWriter> writer);

  /** Runs a command on keys or on the key space. It may throw a {@link RespError}. */
  protected abstract boolean run(RespRequest request);

  /** Runs a transaction, unless a watched key has changed. */
  protected abstract boolean execute(List<RespRequest> queued);

  protected abstract boolean watch(RespRequest request);

  protected abstract void unwatch();

  /** Sees what has arrived behind the request that is about to run. */
  protected void lookAhead(Input input) {}

  /** Called when a request has been dealt with. */
  protected void noteDeparture(RespVerb verb) {}

  @Override
  public final Pause serve(Input input) {
    beginBatch(input);
    while (hasRoom()) {
      RespRequest request = unfinished;
      if (request == null) {
        if (decoder.isBetweenRequests() && protocols.switchesAt(input, true)) {
          return Pause.NEEDS_INPUT;
        }
        int before = input.remaining();
        request = decoder.next(input);
        if (login.isRequired()
            && !login.tolerates(
                before - input.remaining(),
                request == null
                    ? Math.max(input.remaining(), input.wanted())
                    : request.raw().length())) {
          return finish(out -> out.error(NO_LOGIN));
        }
        if (request == null) {
          String fault = decoder.protocolError();
          return fault == null
              ? Pause.NEEDS_INPUT
              : finish(out -> out.error("ERR Protocol error: " + fault));
        }
        noteArrival(request.verb());
        if (login.isLoggedIn()) {
          lookAhead(input);
        }
      }
      if (request.verb() == RespVerb.QUIT) {
        return finish(RespWriter::ok);
      }
      unfinished = attempt(request) ? null : request;
      if (unfinished != null) {
        return Pause.SUSPENDED;
      }
      noteDeparture(request.verb());
      connection.endWait();
    }
    return Pause.SUSPENDED;
  }

  @Override
  public final void refusePendingRequest() {
    decoder.refusePending();
  }

  @Override
  public long heldBytes() {
    return queuedBytes + watchedBytes;
  }

  @Override
  public void closed() {
    unwatch();
  }

  private Pause finish(Consumer<RespWriter> lastWords) {
    reply(lastWords);
    return Pause.FINISHED;
  }

  private boolean attempt(RespRequest request) {
    try {
      check(request);
      return transaction != null ? queueOrEnd(request, transaction) : dispatch(request);
    } catch (RespError e) {
      transactionFailed = transaction != null;
      counts.countError(request.verb());
      reply(out -> out.error(e.reply()));
      return true;
    }
  }

  private void check(RespRequest request) {
    if (request.error() != null) {
      throw new RespError(request.error());
    }
    if (!isAllowed(request)) {
      throw new RespError(
          login.isLoggedIn()
              ? "NOPERM this user has no permissions to run the '"
                  + request.verb().spelling()
                  + "' command"
              : NO_LOGIN);
    }
  }

  private boolean isAllowed(RespRequest request) {
    Set<Right> needed = login.isRequired() ? request.verb().rightsNeeded() : null;
    return needed == null || login.hasAnyOf(needed);
  }

  private boolean dispatch(RespRequest request) {
    RespVerb verb = request.verb();
    if (verb.like() != null) {
      return verb == RespVerb.WATCH ? watchWithinLimits(request) : run(request);
    }
    switch (verb) {
      case AUTH -> {
        return authenticate(request);
      }
      case HELLO -> {
        return greet(commands.parseHello(request));
      }
      case EXEC, DISCARD -> throw new RespError("ERR " + verb + " without MULTI");
      case MULTI -> transaction = new ArrayList<>();
      case UNWATCH -> endWatch();
      default -> {
        reply(out -> commands.answer(request, out));
        return true;
      }
    }
    reply(RespWriter::ok);
    return true;
  }

  private boolean queueOrEnd(RespRequest request, List<RespRequest> queued) {
    switch (request.verb()) {
      case MULTI -> reply(out -> out.error("ERR MULTI calls can not be nested"));
      case WATCH -> reply(out -> out.error("ERR WATCH inside MULTI is not allowed"));
      case AUTH, HELLO, CLIENT, VIRGA_WATCH, VIRGA_UNWATCH, VIRGA_EXEC ->
          throw new RespError("ERR Command not allowed inside a transaction");
      case EXEC, DISCARD -> {
        return endTransaction(request.verb() == RespVerb.EXEC, queued);
      }
      default -> {
        if (queued.size() == MAX_QUEUED
            || queuedBytes + request.raw().length() > MAX_QUEUED_BYTES
            || !connection.reserve(request.raw().length())) {
          throw new RespError(
              "ERR a transaction may have up to "
                  + MAX_QUEUED
                  + " commands and 16 MB, as far as there is buffer memory");
        }
        queued.add(request.copy());
        queuedBytes += request.raw().length();
        reply(out -> out.simple("QUEUED"));
      }
    }
    return true;
  }

  private boolean endTransaction(boolean execute, List<RespRequest> queued) {
    try {
      if (!execute) {
        reply(RespWriter::ok);
      } else if (transactionFailed) {
        throw new RespError("EXECABORT Transaction discarded because of previous errors.");
      } else if (login.isRequired() && !queued.stream().allMatch(this::isAllowed)) {
        throw new RespError("NOPERM this user has lost the right to a command of the transaction");
      } else if (!execute(queued)) {
        return false;
      }
    } catch (RespError e) {
      counts.countError(RespVerb.EXEC);
      reply(out -> out.error(e.reply()));
    }
    transaction = null;
    transactionFailed = false;
    queuedBytes = 0;
    endWatch();
    return true;
  }

  private boolean watchWithinLimits(RespRequest request) {
    if (watchedKeys + request.keys().size() > MAX_QUEUED
        || watchedBytes + request.raw().length() > 1 << 20) {
      throw new RespError("ERR a client may watch up to " + MAX_QUEUED + " keys, of 1 MB in all");
    }
    if (!watch(request)) {
      return false;
    }
    watchedKeys += request.keys().size();
    watchedBytes += request.raw().length();
    return true;
  }

  private void endWatch() {
    unwatch();
    watchedKeys = 0;
    watchedBytes = 0;
  }

  private boolean authenticate(RespRequest request) {
    int count = request.arguments().size();
    if (count > 3) {
      throw RespError.syntax();
    }
    if (count == 2 && !login.isRequired()) {
      throw new RespError(
          "ERR AUTH <password> called without any password configured for the default user. Are you sure your configuration is correct?");
    }
    boolean done =
        logIn(count == 3 ? request.argument(1) : DEFAULT_USER, request.argument(count - 1));
    if (done) {
      reply(RespWriter::ok);
    }
    return done;
  }

  private boolean greet(ConnectionCommands.Hello hello) {
    if (hello.user() != null && !logIn(hello.user(), requireNonNull(hello.password()))) {
      return false;
    }
    if (!login.isLoggedIn()) {
      throw new RespError(
          "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO AUTH <user> <pass> option can be used");
    }
    reply(commands.greet(hello));
    return true;
  }

  private boolean logIn(Slice user, Slice password) {
    if (!login.isRequired()) {
      return true;
    }
    String name = new String(user.toArray(), UTF_8);
    CompletableFuture<Optional<Verifier>> check = passwordCheck;
    if (check == null) {
      check = login.checkPassword(name, new String(password.toArray(), UTF_8));
      if (check == null) {
        throw new RespError("ERR too many logins at once; try again");
      }
      connection.resumeWhenDone(check);
    }
    passwordCheck = check.isDone() ? null : check;
    if (passwordCheck != null) {
      return false;
    }
    if (!login.conclude(name, check.join().orElse(null))) {
      throw new RespError("WRONGPASS invalid username-password pair or user is disabled.");
    }
    return true;
  }
}
