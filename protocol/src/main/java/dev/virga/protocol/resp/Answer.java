package dev.virga.protocol.resp;

import dev.virga.protocol.command.Command;

/**
 * A reply that needs nothing but the connection. It is worded when it is due, and may throw a
 * {@link RespError}.
 */
interface Answer extends Command.Local {
  Answer OK = (client, out) -> out.ok();
  Answer QUEUED = (client, out) -> out.simple("QUEUED");

  void write(RespConnection client, RespWriter out);

  /**
   * An error in place of a command.
   *
   * @param atOnce whether a transaction is spoilt by it. Otherwise it is queued like any command.
   */
  record Complaint(String message, boolean atOnce, boolean writes) implements Answer {
    @Override
    public void write(RespConnection client, RespWriter out) {
      throw new RespError(message);
    }
  }
}
