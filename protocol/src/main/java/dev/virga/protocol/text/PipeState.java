package dev.virga.protocol.text;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.request.ReplyMode;
import dev.virga.protocol.text.request.TextRequest;
import dev.virga.protocol.text.request.Verb;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One connection's pipe: it holds back the replies of piped commands, and after an error has the
 * rest of the batch skipped. A node and a router feed it alike, in the order of the replies.
 */
public final class PipeState {
  public static final int MAX_COMMANDS = 500;

  private static final int MAX_HELD_BYTES = 20_000;

  private enum State {
    IDLE,
    COLLECTING,
    DISCARDING,
    /** As discarding, after a malformed line whose data block is now being read as commands. */
    DISCARDING_STRAY_LINES
  }

  private final Consumer<? super Verb> onError;
  private State state = State.IDLE;
  private @Nullable Output held;
  private int heldReplies;

  /** {@code onError} hears of each command whose reply is an error, even one that is not sent. */
  public PipeState(Consumer<? super Verb> onError) {
    this.onError = onError;
  }

  public boolean isIdle() {
    return state == State.IDLE;
  }

  public boolean isCollecting() {
    return state == State.COLLECTING;
  }

  /** How many more commands the batch can take. */
  public int room() {
    return MAX_COMMANDS - heldReplies;
  }

  /** Whether a request is to be neither run nor answered. Ask once for each, before it runs. */
  public boolean skips(TextRequest.Head request) {
    if (state == State.IDLE || state == State.COLLECTING) {
      return false;
    }
    boolean dropsMalformed = state == State.DISCARDING_STRAY_LINES;
    if (request.verb() == Verb.UNKNOWN) {
      return dropsMalformed;
    }
    if (!request.verb().canBePiped() || (request.malformed() && !dropsMalformed)) {
      return false;
    }
    if (!request.mode().continuesPipe()) {
      state = State.IDLE;
    }
    return true;
  }

  /**
   * Sends, holds or drops a reply that carries no values. Statistics and scans are sent at once.
   */
  public void reply(TextRequest.Head request, Slice reply, Output out) {
    if (Replies.isError(reply)) {
      onError.accept(request.verb());
    } else if (request.verb().listsData()) {
      out.put(reply);
      return;
    }
    if (state != State.COLLECTING && request.mode() != ReplyMode.PIPE) {
      state = State.IDLE;
      if (request.mode() != ReplyMode.NOREPLY) {
        out.put(reply);
      }
    } else {
      collect(request, reply, out);
    }
  }

  private void collect(TextRequest.Head request, Slice reply, Output out) {
    Output replies = held == null ? new Output() : held;
    held = replies;
    state = State.COLLECTING;
    if (replies.length() + reply.length() >= MAX_HELD_BYTES) {
      release(request, "PIPE_ERROR memory overflow", out);
      return;
    }
    replies.put(reply);
    heldReplies++;
    if (Replies.isError(reply)) {
      release(request, "PIPE_ERROR bad error", out);
    } else if (!request.mode().continuesPipe()) {
      release(request, "END", out);
    } else if (heldReplies == MAX_COMMANDS) {
      release(request, "PIPE_ERROR command overflow", out);
    }
  }

  private void release(TextRequest.Head last, String lastLine, Output out) {
    out.put("RESPONSE ")
        .unsigned(heldReplies)
        .endLine()
        .put(requireNonNull(held).written())
        .line(lastLine);
    held = null;
    heldReplies = 0;
    if (!last.mode().continuesPipe()) {
      state = State.IDLE;
    } else {
      boolean strayBlock = last.malformed() && last.verb().hasBlock();
      state = strayBlock ? State.DISCARDING_STRAY_LINES : State.DISCARDING;
    }
  }
}
