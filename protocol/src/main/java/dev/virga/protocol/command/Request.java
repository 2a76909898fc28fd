package dev.virga.protocol.command;

import dev.virga.engine.api.Slice;

/** A {@link Command} as it arrived in some protocol. */
public interface Request {
  Operation verb();

  Command command();

  /** Known even if the arguments are wrong, since rights are checked before that is told. */
  Action action();

  /** For logs: the request without its values or passwords. Empty if there is nothing to show. */
  Slice summary();
}
