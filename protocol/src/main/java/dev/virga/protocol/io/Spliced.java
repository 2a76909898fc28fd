package dev.virga.protocol.io;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;

/** A part of a message, in which a value that was {@link Input#setAside} has its place again. */
public record Spliced(Slice before, Payload value, Slice after) implements Payload {
  @Override
  public int length() {
    return before.length() + value.length() + after.length();
  }

  @Override
  public void copyTo(ByteSink sink) {
    before.copyTo(sink);
    value.copyTo(sink);
    after.copyTo(sink);
  }
}
