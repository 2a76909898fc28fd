package dev.virga.transport.serve;

import static java.util.Objects.requireNonNull;

import dev.virga.protocol.Input;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives a connection to the protocol that it speaks: RESP if its first byte is {@code *}, and else
 * text. A router's link carries both, and is told apart request by request.
 */
public final class ProtocolDetector implements Session {
  private final Function<ProtocolDetector, Session> newText;
  private final Function<ProtocolDetector, Session> newResp;
  private @Nullable Session text;
  private @Nullable Session resp;
  private @Nullable Session current;
  private boolean mixed;
  private boolean switching;

  public ProtocolDetector(
      Function<ProtocolDetector, Session> newText, Function<ProtocolDetector, Session> newResp) {
    this.newText = newText;
    this.newResp = newResp;
  }

  /** From now on each request may be in either protocol. */
  public void allowBoth() {
    mixed = true;
  }

  /**
   * Asked between requests. If the next is for the other protocol, the caller must return at once.
   */
  public boolean switchesAt(Input input, boolean speaksResp) {
    switching = mixed && input.remaining() > 0 && startsResp(input) != speaksResp;
    return switching;
  }

  @Override
  public Pause serve(Input input) {
    if (current == null && input.remaining() == 0) {
      return Pause.NEEDS_INPUT;
    }
    while (true) {
      if (current == null || switching) {
        switching = false;
        current = startsResp(input) ? resp() : text();
      }
      Pause pause = current.serve(input);
      if (!switching) {
        return pause;
      }
    }
  }

  @Override
  public void refusePendingRequest() {
    requireNonNull(current).refusePendingRequest();
  }

  @Override
  public boolean owesReplies() {
    return current != null && current.owesReplies();
  }

  @Override
  public long heldBytes() {
    return current == null ? 0 : current.heldBytes();
  }

  @Override
  public void closed() {
    Stream.of(text, resp).filter(Objects::nonNull).forEach(Session::closed);
  }

  private Session text() {
    text = text == null ? newText.apply(this) : text;
    return text;
  }

  private Session resp() {
    resp = resp == null ? newResp.apply(this) : resp;
    return resp;
  }

  private static boolean startsResp(Input input) {
    return input.array()[input.position()] == '*';
  }
}
