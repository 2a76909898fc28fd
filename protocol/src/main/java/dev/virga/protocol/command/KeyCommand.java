package dev.virga.protocol.command;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;

/** A command on one key, which is therefore one node's business. */
public interface KeyCommand extends Command {
  Slice key();

  /** Whether it may change the item, and so may only run on the key's owner. */
  default boolean writes() {
    return true;
  }

  Outcome applyTo(Store store, Results results);
}
