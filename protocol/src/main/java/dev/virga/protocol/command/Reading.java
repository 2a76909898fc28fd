package dev.virga.protocol.command;

import dev.virga.engine.api.Removal;

/** A command that reads, and is a write only if it removes the elements that it returns. */
interface Reading extends KeyCommand {
  default Removal removal() {
    return Removal.KEEP;
  }

  @Override
  default boolean writes() {
    return removal() != Removal.KEEP;
  }
}
