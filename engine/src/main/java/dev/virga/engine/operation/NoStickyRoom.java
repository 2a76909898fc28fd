package dev.virga.engine.operation;

/**
 * As {@link dev.virga.engine.memory.NoRoom}, for a write that the sticky allowance lacks room for.
 */
final class NoStickyRoom extends RuntimeException {
  private static final long serialVersionUID = 1;

  final long bytes;

  NoStickyRoom(long bytes) {
    super(null, null, false, false);
    this.bytes = bytes;
  }
}
