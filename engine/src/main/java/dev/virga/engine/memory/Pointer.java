package dev.virga.engine.memory;

import java.nio.ByteBuffer;

/** A place that holds a block's ref, and must be rewritten if the block moves. */
public record Pointer(ByteBuffer page, int offset) {
  public void set(int ref) {
    page.putInt(offset, ref);
  }
}
