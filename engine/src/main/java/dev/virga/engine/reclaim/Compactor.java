package dev.virga.engine.reclaim;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.Slice;
import dev.virga.engine.item.HashIndex;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Shard;
import dev.virga.engine.item.Shards;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Clearing;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Pointer;
import dev.virga.engine.tree.TreePointers;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Makes one large block out of scattered holes, by moving the blocks between them.
 *
 * <p>Eviction frees memory in order of use, not of address. After a long run of small items, a 2 KB
 * hole would open by chance only once most of the cache was gone.
 *
 * <p>A block's header is read here without its owner's lock, so it is only a hint at where to look.
 * A block is moved only if, under that lock, something is found that points at it.
 */
final class Compactor {
  private static final int TRIES = 4;

  private final Memory memory;
  private final Shards shards;

  Compactor(Shards shards) {
    this.memory = shards.memory;
    this.shards = shards;
  }

  /** Tells whether it freed a block of this size. Several threads may be at it at once. */
  boolean clear(int bytes) {
    for (int i = 0; i < TRIES; i++) {
      try (Clearing clearing = memory.beginClearing(bytes)) {
        if (clearing == null || widen(clearing)) {
          return clearing != null;
        }
      }
    }
    return false;
  }

  private boolean widen(Clearing clearing) {
    int ref = clearing.obstacle();
    while (ref != NIL && (move(ref, clearing) || clearing.skip())) {
      ref = clearing.obstacle();
    }
    return clearing.isEnough();
  }

  private boolean move(int ref, Clearing clearing) {
    short kind = memory.kindOf(ref);
    if (kind >= 0) {
      return moveKeyed(ref, clearing);
    }
    int owner = memory.getInt(ref, Block.OWNER_OFFSET);
    return kind != Block.PINNED
        && shards
            .of(owner)
            .call(
                shard ->
                    clearing.obstacleIs(kind, owner)
                        && movePart(ref, kind, owner, shard, clearing));
  }

  private boolean moveKeyed(int ref, Clearing clearing) {
    Slice key = new Item(memory, ref).keyIfPlausible();
    if (key == null) {
      return false;
    }
    long hash = shards.hasher.hash(key);
    if (shards.of(hash).call(shard -> moveItem(ref, key, hash, shard, clearing))) {
      return true;
    }
    // Not an item, so perhaps a prefix's record, which any shard may have.
    for (Shard shard : shards.all) {
      if (shard.call(unused -> moveIn(shard.prefixes.records, ref, key, hash, clearing) != NIL)) {
        return true;
      }
    }
    return false;
  }

  private boolean moveItem(int ref, Slice key, long hash, Shard shard, Clearing clearing) {
    int moved = moveIn(shard.index, ref, key, hash, clearing);
    if (moved != NIL) {
      shard.moved(ref, new Item(memory, moved), key);
    }
    return moved != NIL;
  }

  /** Returns the new ref, or NIL if the index has no such block under this key. */
  private static int moveIn(HashIndex index, int ref, Slice key, long hash, Clearing clearing) {
    Item found = index.find(key, hash);
    return found == null || found.ref != ref ? NIL : move(index.pointerTo(found, hash), clearing);
  }

  private boolean movePart(int ref, short kind, int owner, Shard shard, Clearing clearing) {
    if (kind == Block.SEGMENT) {
      return shard.index.moveSegment(ref, clearing)
          || shard.prefixes.records.moveSegment(ref, clearing);
    }
    boolean isPiece = kind == Block.PIECE;
    Pointer pointer =
        isPiece ? pointerToPiece(ref, owner, shard) : pointerToNode(ref, owner, shard);
    if (pointer == null || memory.loans.isLent(ref)) {
      return false;
    }
    int moved = move(pointer, clearing);
    if (isPiece) {
      Chain.moved(memory, moved);
    } else {
      TreePointers.moved(memory, moved);
    }
    return true;
  }

  private @Nullable Pointer pointerToPiece(int piece, int owner, Shard shard) {
    int holder = Chain.holder(memory, piece);
    if (holder == NIL) {
      return search(
          shard,
          owner,
          item -> item.chain() == piece ? new Pointer(item.page, item.bodyOffset()) : null);
    }
    return memory.kindOf(holder) == Block.PIECE
        ? Chain.nextPointer(memory, holder)
        : TreePointers.toChain(memory, holder, piece);
  }

  private @Nullable Pointer pointerToNode(int node, int owner, Shard shard) {
    Pointer pointer =
        search(
            shard,
            owner,
            item ->
                item.isValue()
                    ? null
                    : TreePointers.toNode(memory, item.page, item.bodyOffset(), node));
    return pointer == null && owner == shard.owner
        ? shard.prefixes.loose.pointerToNode(node)
        : pointer;
  }

  /** Asks the items whose keys may have this hash. */
  private @Nullable Pointer search(Shard shard, int owner, Function<Item, @Nullable Pointer> ask) {
    Pointer pointer = null;
    for (int ref = shard.index.first(owner); pointer == null && ref != NIL; ) {
      Item item = new Item(memory, ref);
      pointer = ask.apply(item);
      ref = item.next();
    }
    return pointer;
  }

  private static int move(Pointer pointer, Clearing clearing) {
    int moved = clearing.move();
    pointer.set(moved);
    return moved;
  }
}
