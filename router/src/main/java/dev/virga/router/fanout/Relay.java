package dev.virga.router.fanout;

import dev.virga.protocol.io.Output;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Writes an exchange's reply a little at a time, because a node has parked its part of it. */
interface Relay {
  /** The rest of a reply that has begun to leave is lost. Only closing can tell the client so. */
  final class BrokenOff extends UncheckedIOException {
    private static final long serialVersionUID = 1;

    BrokenOff() {
      super(new IOException("a node did not send the rest of a large reply"));
    }
  }

  /**
   * Writes what it can, and tells whether the reply is complete. If not, a {@link ReplyStream} has
   * seen to it that this is called again.
   */
  boolean proceed(Output out);
}
