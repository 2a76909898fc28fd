package dev.virga.engine.item;

import dev.virga.engine.api.Prefixes;
import dev.virga.engine.api.Slice;
import dev.virga.engine.memory.Allocator;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.NoRoom;
import dev.virga.engine.memory.Pointer;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.Keying;
import dev.virga.engine.tree.Tree;
import dev.virga.engine.tree.TreeCursor;
import dev.virga.engine.tree.TreePointers;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The items of a shard whose prefixes have too few there to pay for a {@link PrefixRecord}. They
 * are listed in a tree, by the {@linkplain HashIndex#positionOf position} of their prefix. An entry
 * has no name, since the item's key begins with it:
 *
 * <pre>
 * | item (4) | when the prefix came about, in Unix seconds (4) |
 * </pre>
 *
 * <p>Callers hold the shard lock.
 */
public final class LooseItems {
  private static final int VALUE_BYTES = 2 * Integer.BYTES;

  /** With its sort key, and its share of the leaf. */
  static final int ENTRY_BYTES = VALUE_BYTES + 5;

  record Member(Item item, int createdSeconds) {
    long createdUnixMillis() {
      return Integer.toUnsignedLong(createdSeconds) * 1000;
    }
  }

  /** Direct like every page, so that the tree's code meets only one class of buffer. */
  final ByteBuffer anchor = ByteBuffer.allocateDirect(TreeCursor.ANCHOR_BYTES);

  private final Memory memory;
  private final Tree tree;
  private final byte[] value = new byte[VALUE_BYTES];
  private final ByteBuffer fields = ByteBuffer.wrap(value);
  private final byte[] keyScratch = new byte[256];

  LooseItems(Memory memory, int owner) {
    this.memory = memory;
    this.tree = new Tree(new Allocator(memory, 0));
    tree.open(anchor, 0);
    tree.setOwner(owner);
  }

  int size() {
    return tree.size();
  }

  List<Member> of(Slice prefix, long position) {
    List<Member> members = new ArrayList<>();
    forEachBetween(
        position,
        position + 1,
        member -> {
          if (Prefixes.of(member.item().key(keyScratch)).equals(prefix)) {
            members.add(member);
          }
        });
    return members;
  }

  void forEachBetween(long from, long to, Consumer<Member> visitor) {
    for (tree.seek(from); !tree.atEnd() && tree.sortKey() < to; tree.next()) {
      tree.entry().value().copyInto(value, 0);
      visitor.accept(new Member(new Item(memory, fields.getInt(0)), fields.getInt(Integer.BYTES)));
    }
  }

  /** Or throws {@link NoRoom}, having changed nothing. */
  void add(int ref, long position, long createdUnixMillis) {
    fields.putInt(0, ref).putInt(Integer.BYTES, (int) (createdUnixMillis / 1000));
    tree.seek(position);
    tree.insert(Entry.unnamed(position, Slice.of(value)), Keying.NUMBER);
  }

  void remove(int ref, long position) {
    seek(ref, position);
    tree.remove(tree.rank(), 1);
  }

  void replace(int ref, int successor, long position) {
    seek(ref, position);
    fields.putInt(0, successor);
    tree.replace(Entry.unnamed(position, Slice.of(value)));
  }

  public @Nullable Pointer pointerToNode(int node) {
    return TreePointers.toNode(memory, anchor, 0, node);
  }

  private void seek(int ref, long position) {
    for (tree.seek(position); !tree.atEnd() && tree.sortKey() == position; tree.next()) {
      tree.entry().value().copyInto(value, 0);
      if (fields.getInt(0) == ref) {
        return;
      }
    }
    throw new IllegalStateException("item " + ref + " is not listed under its prefix");
  }
}
