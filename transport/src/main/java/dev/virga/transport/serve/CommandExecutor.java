package dev.virga.transport.serve;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.io.Input;
import org.jspecify.annotations.Nullable;

/**
 * What a server does with one client's requests, in their order: a node runs them, a router passes
 * them on.
 */
public interface CommandExecutor<R extends Request> {
  /** Called after requests have been read, and before they run. */
  void beginBatch(Input input);

  /** Whether it can take on another request now. If not, it resumes the connection when it can. */
  default boolean hasRoom() {
    return true;
  }

  /**
   * Called once for each request, before it is executed.
   *
   * @param stopwatch to be stopped when it has been answered; null for most
   */
  void begin(R request, RequestCounts.@Nullable Stopwatch stopwatch);

  /**
   * Tells whether it is done with the request. If not, it is called with it again when the
   * connection resumes.
   */
  boolean execute(R request);

  /** Called when all that has arrived has been executed. */
  default void endBatch() {}

  /** Sends these bytes after all replies. Nothing follows. */
  void finish(Slice lastWords);

  /** Whether replies are still to come. */
  default boolean owesReplies() {
    return false;
  }

  /** The memory that it holds for this client. */
  default long heldBytes() {
    return 0;
  }

  /** Lets go of whatever it has registered elsewhere. */
  default void closed() {}
}
