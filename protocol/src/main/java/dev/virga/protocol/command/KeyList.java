package dev.virga.protocol.command;

import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.List;

/** The keys that a {@link ServerCommand.ListKeys} has found so far, within its limits. */
public final class KeyList {
  public static final int MAX_KEYS = 100_000;
  private static final int MAX_BYTES = 16 << 20;

  /** About what a key takes of the heap, beside its bytes. */
  private static final int OVERHEAD_BYTES = 48;

  private final List<Slice> keys = new ArrayList<>();
  private long bytes;

  public void add(Slice key) {
    if (!isOverfull()) {
      keys.add(key);
      bytes += key.length();
    }
  }

  public boolean isOverfull() {
    return keys.size() > MAX_KEYS || bytes > MAX_BYTES;
  }

  public List<Slice> keys() {
    return keys;
  }

  public long heldBytes() {
    return bytes + (long) keys.size() * OVERHEAD_BYTES;
  }
}
