package dev.virga.protocol.codec;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.Output;
import org.jspecify.annotations.Nullable;

/**
 * One connection's protocol: it turns bytes into requests, and results into bytes. It never touches
 * a store.
 */
public interface Codec<R extends Request> {
  /** Null if no whole request has arrived, or if there are {@link #lastWords}. */
  @Nullable R decode(Input input);

  /** What to send before closing, if the input is past understanding; else null. */
  @Nullable Slice lastWords();

  /** Whether the next byte begins a request. */
  boolean isBetweenRequests();

  /** Has the request that is still arriving refused, because there is no memory to hold it. */
  void refusePending();

  /** The request that stands for one which the client has no right to make. */
  R deny(R request);

  /** The last words to a client that is to go for lack of a login. */
  Slice loginRequired();

  /**
   * Applies what the connection itself is to do with a request, such as to log in or to queue it,
   * and returns what is left to execute.
   *
   * @return null to be asked again, once the {@link Authenticator} has resumed the connection
   */
  @Nullable R interpret(R request);

  /**
   * Whether a request is to be neither run nor answered. Ask once, when all before it are answered.
   */
  default boolean skips(R request) {
    return false;
  }

  /**
   * Begins the reply to a request, or goes on with it. The results are good until the next call.
   */
  Results resultsOf(R request, Output out);

  KeyHints keyHints();

  /** The memory that it holds for its client. */
  default long heldBytes() {
    return 0;
  }
}
