package dev.virga.transport.serve;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.codec.Codec;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.io.Input;
import dev.virga.transport.security.Login;
import org.jspecify.annotations.Nullable;

/**
 * Takes a client's requests through the pipeline, in order: decode, count, check the rights,
 * execute. A request that has to wait suspends the connection, and is taken up again when it
 * resumes.
 */
final class ServeLoop<R extends Request> implements Session {
  private final Protocol protocol;
  private final Codec<R> codec;
  private final CommandExecutor<R> executor;
  private final ClientConnection connection;
  private final Login login;
  private final RequestCounts.OfProtocol counts;

  /** One that waits for the codec, or one that waits for the executor. */
  private @Nullable R uninterpreted;

  private @Nullable R unfinished;
  private RequestCounts.@Nullable Stopwatch stopwatch;
  private @Nullable Slice lastWords;

  ServeLoop(
      Protocol protocol,
      Pipeline<R> pipeline,
      ClientConnection connection,
      Login login,
      RequestCounts.OfProtocol counts) {
    this.protocol = protocol;
    this.codec = pipeline.codec();
    this.executor = pipeline.executor();
    this.connection = connection;
    this.login = login;
    this.counts = counts;
  }

  @Override
  public Pause serve(Input input) {
    if (isCaughtUp(input)) {
      return stop();
    }
    executor.beginBatch(input);
    while (executor.hasRoom() && !connection.mustYield()) {
      R request = unfinished != null ? unfinished : next(input);
      if (request == null) {
        return uninterpreted != null ? Pause.SUSPENDED : stop();
      }
      if (!executor.execute(request)) {
        unfinished = request;
        return Pause.SUSPENDED;
      }
      unfinished = null;
      connection.endWait();
      if (executor.hasRoom() && isCaughtUp(input)) {
        return stop();
      }
    }
    return Pause.SUSPENDED;
  }

  /** A router's link carries all protocols, and is told apart request by request. */
  boolean meetsOtherProtocol(Input input) {
    return connection.isLink()
        && input.remaining() > 0
        && codec.isBetweenRequests()
        && Protocol.at(input) != protocol;
  }

  @Override
  public void refusePendingRequest() {
    codec.refusePending();
  }

  @Override
  public boolean owesReplies() {
    return executor.owesReplies();
  }

  @Override
  public long heldBytes() {
    return codec.heldBytes() + executor.heldBytes();
  }

  @Override
  public void closed() {
    executor.closed();
  }

  /**
   * A client with much to read is suspended only when its next request comes. To do so sooner would
   * cut every large reply off from its last line, and stop and restart the socket's reading.
   */
  private boolean isCaughtUp(Input input) {
    return input.remaining() == 0 && !isWaiting() && !connection.isTurnOver();
  }

  private boolean isWaiting() {
    return unfinished != null || uninterpreted != null;
  }

  /** The next request to execute; null if there is none now. */
  private @Nullable R next(Input input) {
    R received = uninterpreted != null ? uninterpreted : receive(input);
    if (received == null) {
      return null;
    }
    R request = codec.interpret(received);
    if (request == null) {
      uninterpreted = received;
      return null;
    }
    uninterpreted = null;
    executor.begin(request, stopwatch);
    if (request.command() instanceof Command.Quit quit) {
      lastWords = quit.lastWords();
      return null;
    }
    return request;
  }

  private @Nullable R receive(Input input) {
    if (meetsOtherProtocol(input)) {
      return null;
    }
    int before = input.remaining();
    R request = codec.decode(input);
    if (request == null) {
      lastWords = codec.lastWords();
    } else {
      stopwatch = counts.countRequest(request.verb());
    }
    return login.isRequired() ? checkRights(request, before - input.remaining(), input) : request;
  }

  private @Nullable R checkRights(@Nullable R request, int consumed, Input input) {
    boolean allowed = request != null && login.allows(request);
    boolean useful = request != null && allowed && !(request.command() instanceof Command.Local);
    int length = request == null ? Math.max(input.remaining(), input.wanted()) : consumed;
    if (!login.tolerates(useful ? 0 : consumed, length)) {
      lastWords = codec.loginRequired();
      return null;
    }
    return request == null || allowed ? request : codec.deny(request);
  }

  private Pause stop() {
    if (lastWords == null) {
      executor.endBatch();
      return Pause.NEEDS_INPUT;
    }
    executor.finish(lastWords);
    return Pause.FINISHED;
  }
}
