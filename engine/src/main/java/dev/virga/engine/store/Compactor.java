package dev.virga.engine.store;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.KeyHasher;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Clearing;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Pointer;
import dev.virga.engine.tree.TreePointers;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes one large block out of scattered holes, by moving the small blocks between them.
 *
 * <p>Eviction frees memory in order of use, not of address. After a long run of small items, a 2 KB
 * hole would open by chance only once most of the cache was gone.
 *
 * <p>A block's header is read here without its owner's lock, so it is only a hint at where to look.
 * A block is moved only if, under that lock, something is found that points at it.
 */
final class Compactor {
  private static final int TRIES = 8;

  private final Memory memory;
  private final Shards shards;
  private final KeyHasher hasher;

  Compactor(Memory memory, Shards shards, KeyHasher hasher) {
    this.memory = memory;
    this.shards = shards;
    this.hasher = hasher;
  }

  /** Tells whether it freed a block of this size. Several threads may be at it at once. */
  boolean clear(int bytes) {
    for (int i = 0; i < TRIES; i++) {
      try (Clearing clearing = memory.beginClearing(bytes)) {
        if (clearing != null
            && clearing.occupants().stream().allMatch(ref -> move(ref, clearing))) {
          return true;
        }
      }
    }
    return false;
  }

  private boolean move(int ref, Clearing clearing) {
    boolean moved = memory.kindOf(ref) >= 0 ? moveKeyed(ref) : movePart(ref);
    if (moved) {
      clearing.vacated(ref);
    }
    return moved;
  }

  private boolean moveKeyed(int ref) {
    Item item = new Item(memory, ref);
    Slice key = item.keyIfPlausible();
    if (key == null) {
      return false;
    }
    long hash = hasher.hash(key);
    if (shards
        .of(hash)
        .call(
            shard ->
                holds(shard.index, key, hash, ref)
                    && copy(ref, to -> shard.relink(item, to, hash)))) {
      return true;
    }
    // Not an item, so perhaps a prefix's record, which any shard may have.
    for (Shard shard : shards.all) {
      HashIndex index = shard.prefixes.index;
      if (shard.call(
          unused ->
              holds(index, key, hash, ref) && copy(ref, to -> index.replace(item, to, hash)))) {
        return true;
      }
    }
    return false;
  }

  private boolean movePart(int ref) {
    int owner = memory.getInt(ref, Block.OWNER_OFFSET);
    return shards
        .of(owner)
        .call(
            shard -> {
              Pointer pointer = pointerTo(ref, shard.index.first(owner));
              return pointer != null && copy(ref, to -> pointer.set(to.ref));
            });
  }

  private @Nullable Pointer pointerTo(int part, int firstItem) {
    Pointer pointer = null;
    for (int ref = firstItem; pointer == null && ref != NIL; ) {
      Item item = new Item(memory, ref);
      if (!item.isValue()) {
        pointer = TreePointers.find(memory, item.page, item.bodyOffset(), part);
      } else if (item.chain() != NIL) {
        pointer = Chain.pointerTo(memory, item.page, item.bodyOffset(), part);
      }
      ref = item.next();
    }
    return pointer;
  }

  private static boolean holds(HashIndex index, Slice key, long hash, int ref) {
    Item found = index.find(key, hash);
    return found != null && found.ref == ref;
  }

  private boolean copy(int ref, Consumer<Item> repoint) {
    int copy = memory.duplicate(ref, 0);
    if (copy != NIL) {
      repoint.accept(new Item(memory, copy));
    }
    return copy != NIL;
  }
}
