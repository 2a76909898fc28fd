package dev.virga.engine.operation;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.item.Item;
import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.tree.TreeCursor;
import dev.virga.engine.tree.TreePointers;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gives an item another key. What hangs from it stays where it lies, and is only labelled anew. */
final class Renaming {
  private Renaming() {}

  /** See {@link Items#rename}. */
  static Outcome rename(Access access, Slice key, Slice newKey, boolean replaces) {
    Access.Operation operation =
        target -> {
          Item source = access.peekAside(key);
          if (source == null || newKey.length() > Store.MAX_KEY_BYTES) {
            return source == null ? Outcome.NOT_FOUND : Outcome.TOO_LARGE;
          }
          if (target != null && (!replaces || target.ref == source.ref)) {
            return replaces ? Outcome.OK : Outcome.EXISTS;
          }
          takeOver(access, source, target, newKey.length() - key.length());
          access.renewed();
          access.removeAside(source, key);
          return Outcome.OK;
        };
    return access.atomically(List.of(key, newKey), true, () -> access.run(newKey, operation));
  }

  /** Stores under the current key what the source has, and leaves the source a shell. */
  private static void takeOver(Access access, Item source, @Nullable Item target, int growth) {
    if (source.isSticky() && growth > 0) {
      access.requireStickyRoom(Block.sizeFor(growth));
    }
    Item heir =
        access.allocate(
            source.type(),
            source.flags(),
            source.deadline(),
            source.isSticky(),
            source.inlineLength());
    heir.page.put(heir.bodyOffset(), source.page, source.bodyOffset(), source.bodyBytes());
    heir.addMarks(source.marks());
    heir.setHits(source.hits());
    if (target == null) {
      access.add(heir);
    } else {
      access.replace(target, heir);
    }
    Memory memory = access.allocator.memory();
    if (!source.isValue()) {
      TreeCursor.forgetRoot(source.page, source.bodyOffset());
      TreePointers.relabel(memory, TreeCursor.rootAt(heir.page, heir.bodyOffset()), access.owner());
    } else if (source.chain() != Block.NIL) {
      source.setChain(Block.NIL, 0, source.chainMemoryBytes());
      Chain.label(memory, heir.chain(), access.owner());
    }
  }
}
