package dev.virga.transport.serve;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Input;
import dev.virga.protocol.Right;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.text.Rejection;
import dev.virga.protocol.text.Replies;
import dev.virga.protocol.text.ReplyMode;
import dev.virga.protocol.text.Request;
import dev.virga.protocol.text.RequestDecoder;
import dev.virga.transport.security.Login;
import dev.virga.transport.security.SaslExchange;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A client's text requests, as far as the client may make them. What it may not, and the login
 * itself, come out as a {@link Rejection}, so a server needs no thought of either.
 */
public final class TextRequests {
  private static final Slice UNAUTHORIZED = Replies.line("CLIENT_ERROR unauthorized");

  private final RequestDecoder decoder;
  private final Login login;
  private final SaslExchange sasl;
  private boolean exhausted;

  public TextRequests(Supplier<SizeLimits> limits, Login login) {
    this.decoder = new RequestDecoder(limits);
    this.login = login;
    this.sasl = new SaslExchange(login);
  }

  /** As {@link RequestDecoder#next}. */
  public @Nullable Request next(Input input) {
    if (login.isRequired()) {
      return nextGuarded(input);
    }
    Request request = decoder.next(input);
    return request != null && request.command() instanceof Command.Sasl step
        ? answered(request, sasl.answer(step))
        : request;
  }

  /** What to send before closing, if the connection must go; else null. */
  public @Nullable Slice lastWords() {
    if (exhausted) {
      return UNAUTHORIZED;
    }
    return decoder.hasGivenUp() ? decoder.lastWords() : null;
  }

  /** Whether the next byte begins a request. */
  public boolean isBetweenRequests() {
    return !decoder.isSkipping();
  }

  public void refusePending() {
    decoder.refusePending();
  }

  private @Nullable Request nextGuarded(Input input) {
    int before = input.remaining();
    Request request = exhausted ? null : decoder.next(input);
    int consumed = before - input.remaining();
    if (request == null) {
      exhausted |= !login.tolerates(consumed, Math.max(input.remaining(), input.wanted()));
      return null;
    }
    if (request.command() instanceof Command.Sasl step) {
      Slice reply = sasl.answer(step);
      exhausted = !login.tolerates(consumed, 0);
      return answered(request, reply);
    }
    Set<Right> needed = request.rightsNeeded();
    boolean allowed = needed == null || login.hasAnyOf(needed);
    boolean harmless = allowed && !(request.command() instanceof Rejection);
    exhausted = !login.tolerates(harmless ? 0 : consumed, consumed);
    return allowed ? request : answered(request, UNAUTHORIZED);
  }

  /** A refusal is told even under {@code noreply}. */
  private static Request answered(Request request, Slice reply) {
    ReplyMode mode = request.mode() == ReplyMode.NOREPLY ? ReplyMode.NORMAL : request.mode();
    return new Request(
        request.verb(), mode, new Rejection(reply, false, null), Slice.EMPTY, Slice.EMPTY);
  }
}
