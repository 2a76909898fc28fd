package dev.virga.transport.serve;

import dev.virga.engine.api.SizeLimits;
import dev.virga.protocol.Protocol;
import dev.virga.protocol.codec.CodecContext;

/** A server's state on one event loop. */
public interface Worker {
  SizeLimits limits();

  /** See {@link CodecContext#info}. */
  String info();

  RequestCounts requests();

  /** Called for each new client. */
  default void welcome(ClientConnection connection) {}

  /** Called when a client first speaks a protocol. */
  Pipeline<?> pipelineFor(Protocol protocol, CodecContext context, ClientConnection connection);
}
