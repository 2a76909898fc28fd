package dev.virga.protocol.resp;

import static java.util.Objects.requireNonNull;

import dev.virga.protocol.codec.CodecContext;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ServerCommand;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** What one client has watched and queued so far, within limits. */
final class PendingTransaction {
  /** Of commands, and of watched keys. */
  private static final int MAX_COUNT = 10_000;

  private static final int MAX_QUEUED_BYTES = 16 << 20;
  private static final int MAX_WATCHED_BYTES = 1 << 20;
  private static final Command UNWATCH = new ServerCommand.Unwatch(ServerCommand.OWN_WATCH);

  private final CodecContext context;
  private @Nullable List<RespRequest> queued;
  private boolean isSpoilt;
  private long queuedBytes;
  private long watchedBytes;
  private int watchedKeys;

  PendingTransaction(CodecContext context) {
    this.context = context;
  }

  boolean isOpen() {
    return queued != null;
  }

  long heldBytes() {
    return queuedBytes + watchedBytes;
  }

  void open() {
    queued = new ArrayList<>();
  }

  /** Has it discarded at its end, if it is open. */
  void spoil() {
    isSpoilt = isOpen();
  }

  void watch(RespRequest request) {
    int keys = request.command().keys().size();
    int bytes = request.arguments().raw().length();
    if (watchedKeys + keys > MAX_COUNT || watchedBytes + bytes > MAX_WATCHED_BYTES) {
      throw new RespError("ERR a client may watch up to " + MAX_COUNT + " keys, of 1 MB in all");
    }
    watchedKeys += keys;
    watchedBytes += bytes;
  }

  /** Takes back a {@link #watch} that the server has refused. */
  void undo(RespRequest watch) {
    watchedKeys -= watch.command().keys().size();
    watchedBytes -= watch.arguments().raw().length();
  }

  void unwatch() {
    watchedKeys = 0;
    watchedBytes = 0;
  }

  /** As {@link Codec#interpret}, while it is open. A {@link RespError} is to spoil it. */
  RespRequest take(RespRequest request) {
    RespArguments in = request.arguments();
    return switch (request.verb()) {
      case MULTI -> RespRequest.refused(in, "ERR MULTI calls can not be nested");
      case WATCH -> RespRequest.refused(in, "ERR WATCH inside MULTI is not allowed");
      case EXEC -> execute(request, close());
      case DISCARD -> {
        close();
        yield request.with(UNWATCH);
      }
      case QUIT -> request;
      default -> queue(request, requireNonNull(queued));
    };
  }

  private RespRequest queue(RespRequest request, List<RespRequest> steps) {
    if (!request.verb().canBeQueued()) {
      throw new RespError("ERR Command not allowed inside a transaction");
    }
    RespArguments in = request.arguments();
    int bytes = in.raw().length();
    if (steps.size() == MAX_COUNT
        || queuedBytes + bytes > MAX_QUEUED_BYTES
        || !context.room().reserve(bytes)) {
      throw new RespError(
          "ERR a transaction may have up to "
              + MAX_COUNT
              + " commands and 16 MB, as far as there is buffer memory");
    }
    steps.add(RespRequest.of(in.words(), in.limits()).asStep());
    queuedBytes += bytes;
    return request.with(Answer.QUEUED);
  }

  /** Returns the steps, or null if it was spoilt. */
  private @Nullable List<RespRequest> close() {
    List<RespRequest> steps = isSpoilt ? null : queued;
    queued = null;
    isSpoilt = false;
    queuedBytes = 0;
    unwatch();
    return steps;
  }

  private RespRequest execute(RespRequest exec, @Nullable List<RespRequest> steps) {
    if (steps == null) {
      return new RespRequest(
          exec.arguments(), UNWATCH, "EXECABORT Transaction discarded because of previous errors.");
    }
    if (!steps.stream().allMatch(context.authenticator()::allows)) {
      return new RespRequest(
          exec.arguments(),
          UNWATCH,
          "NOPERM this user has lost the right to a command of the transaction");
    }
    return exec.with(
        new ServerCommand.Transaction(ServerCommand.OWN_WATCH, OptionalLong.empty(), steps));
  }
}
