package dev.virga.protocol.command;

import dev.virga.engine.api.Removal;

/** A command that returns elements, and is a write only if it removes them too. */
interface ElementRead extends KeyCommand {
  default Removal removal() {
    return Removal.KEEP;
  }

  @Override
  default boolean writes() {
    return removal() != Removal.KEEP;
  }
}
