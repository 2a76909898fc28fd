package dev.virga.protocol.command;

import dev.virga.engine.api.Slice;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a client asks for, in no protocol's words. Rights, admission, routing and counting all read
 * this one declaration. Its slices point into the input, and are good only as long as that is.
 *
 * <p>One that runs on a store is a {@link KeyCommand}, a {@link BatchCommand} or a {@link
 * StreamedCommand}. The rest need more than a store, and are a {@link ServerCommand}.
 */
public interface Command {
  /** In the order of the request. */
  default List<Slice> keys() {
    return List.of();
  }

  /**
   * Whether it may change an item, and so needs more than the right to read, and the key's owner.
   */
  default boolean writes() {
    return false;
  }

  /** See {@link Cost}. */
  default boolean mayTakeLong() {
    return false;
  }

  /** If not, a router can answer it without a node. */
  default boolean touchesItems() {
    return true;
  }

  /**
   * One whose reply the codec knows by itself: a greeting, say, or a complaint about the request.
   */
  interface Local extends Command {
    /** Of a write that was refused: its old value must not be read any more. */
    default @Nullable Slice staleKey() {
      return null;
    }

    @Override
    default boolean touchesItems() {
      return false;
    }
  }

  /** Ends the connection, once all earlier replies and these last words are sent. */
  record Quit(Slice lastWords) implements Local {}
}
