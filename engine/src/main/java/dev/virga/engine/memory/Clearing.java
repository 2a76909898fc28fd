package dev.virga.engine.memory;

import static dev.virga.engine.memory.Block.NIL;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of memory that is being emptied to make one large block.
 *
 * <p>Its holes are held as if in use, so that the blocks moved out of it cannot land in it again.
 * Closing frees the holes and every block vacated since, and they join up.
 */
public final class Clearing implements AutoCloseable {
  /** How far to look for a stretch without a pinned or large block, in multiples of its size. */
  private static final int SEARCH_FACTOR = 16;

  private final Memory memory;
  private final List<Integer> occupants = new ArrayList<>();
  private final List<Integer> held = new ArrayList<>();

  private Clearing(Memory memory) {
    this.memory = memory;
  }

  /** The caller holds the arena's lock. */
  static @Nullable Clearing begin(Memory memory, Arena arena, int granules) {
    int origin = arena.anyFreeBlock();
    if (origin == NIL) {
      return null;
    }
    int start = origin;
    int end = origin;
    while (end - start < granules) {
      int size = arena.granulesOf(end);
      if (size == 0 || end - origin > SEARCH_FACTOR * granules) {
        return null;
      }
      // A block of the wanted size has no place to go, or we would not be here.
      if (size >= granules || (!arena.isFree(end) && memory.kindOf(end) == Block.PINNED)) {
        start = end + size;
      }
      end += size;
    }
    Clearing clearing = new Clearing(memory);
    for (int ref = start; ref != end; ref += arena.granulesOf(ref)) {
      if (arena.isFree(ref)) {
        arena.take(ref, arena.granulesOf(ref));
        memory.label(ref, Block.PINNED, 0);
        clearing.held.add(ref);
      } else {
        clearing.occupants.add(ref);
      }
    }
    return clearing;
  }

  /** The blocks that were in the way. Their owners may have freed them since. */
  public List<Integer> occupants() {
    return occupants;
  }

  /** Takes over a block that nothing points at any more. */
  public void vacated(int ref) {
    held.add(ref);
  }

  @Override
  public void close() {
    held.forEach(memory::free);
  }
}
