package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Pointer;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Finds the one pointer to a block of a tree, so that the block can be moved. */
public final class TreePointers {
  private TreePointers() {}

  /** Null if the node is not in this tree. It may have been freed, and be anything by now. */
  public static @Nullable Pointer toNode(Memory memory, ByteBuffer page, int anchor, int wanted) {
    int root = TreeCursor.rootAt(page, anchor);
    if (root == NIL || root == wanted) {
      return root == NIL ? null : new Pointer(page, anchor);
    }
    TreeNode node = new TreeNode(memory).wrap(root);
    if (node.isLeaf()) {
      return null;
    }
    // A leaf lies where its first key does. Branches are few, so all are searched.
    return memory.kindOf(wanted) == Block.LEAF
        ? search(memory, node, wanted, TreeNode.peekFirstKey(memory, wanted, node.keying()), true)
        : search(memory, node, wanted, 0, false);
  }

  /** The pointer in a leaf to the first piece of one of its values. */
  public static @Nullable Pointer toChain(Memory memory, int leaf, int chain) {
    TreeNode node = new TreeNode(memory).wrap(leaf);
    EntryView view = new EntryView(memory);
    for (int i = 0; i < node.count(); i++) {
      if (view.wrap(node, i).chain() == chain) {
        return new Pointer(node.page(), view.start() + Entry.CHAIN_OFFSET);
      }
    }
    return null;
  }

  /** To be called once a node lies at a new ref. */
  public static void moved(Memory memory, int node) {
    new TreeNode(memory).wrap(node).adoptChains(0, new EntryView(memory));
  }

  private static @Nullable Pointer search(
      Memory memory, TreeNode branch, int wanted, long key, boolean byKey) {
    boolean hasBranches = memory.kindOf(branch.child(0)) == Block.BRANCH;
    int first = byKey ? branch.lowerBound(key, 1) - 1 : 0;
    Pointer found = null;
    for (int i = first; found == null && i < branch.count(); i++) {
      if (byKey && i > first && branch.sortKey(i) != key) {
        break;
      } else if (branch.child(i) == wanted) {
        found = branch.childPointer(i);
      } else if (hasBranches) {
        found = search(memory, new TreeNode(memory).wrap(branch.child(i)), wanted, key, byKey);
      }
    }
    return found;
  }
}
