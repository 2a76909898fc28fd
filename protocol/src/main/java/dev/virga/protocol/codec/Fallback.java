package dev.virga.protocol.codec;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;

/**
 * What a router keeps of a request on one key, to answer it if the node does not. It does not point
 * into the input.
 */
public interface Fallback {
  /** Whether the request only reads, so that a miss stands for any failure. */
  boolean isMiss();

  boolean isError(Slice reply);

  /** Writes a miss, or an error with this reason. */
  void write(Output out, String reason);
}
