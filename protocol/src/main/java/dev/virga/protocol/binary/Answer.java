package dev.virga.protocol.binary;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import org.jspecify.annotations.Nullable;

/** A request that the codec has answered by itself. */
record Answer(Status status, Slice text, @Nullable Slice staleKey) implements Command.Local {
  Answer(Status status) {
    this(status, status.words, null);
  }

  static Answer ok(String text) {
    return new Answer(Status.OK, Slice.of(text), null);
  }
}
