package dev.virga.engine.memory;

/**
 * Unwinds a write that ran out of memory, so that room can be made with no lock held and the write
 * run again. Whoever lets it pass must leave the item's content as it was.
 */
public final class NoRoom extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int blockBytes;

  NoRoom(int blockBytes) {
    super(null, null, false, false);
    this.blockBytes = blockBytes;
  }

  /** The size of the block that could not be had. */
  public int blockBytes() {
    return blockBytes;
  }
}
