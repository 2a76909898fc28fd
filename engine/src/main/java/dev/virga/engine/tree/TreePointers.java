package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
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
    if (memory.kindOf(wanted) != Block.LEAF) {
      return search(memory, node, wanted, null); // Branches are few, so all are searched.
    }
    SortKey firstKey;
    try {
      firstKey = new NodeView(memory).wrap(wanted).key(0);
    } catch (IndexOutOfBoundsException noLeafAnyMore) {
      return null;
    }
    return search(memory, node, wanted, firstKey);
  }

  /** The pointer in a leaf to the first piece of one of its values. */
  public static @Nullable Pointer toChain(Memory memory, int leaf, int chain) {
    NodeView node = new NodeView(memory).wrap(leaf);
    for (int i = 0; i < node.count; i++) {
      if (node.chain(i) == chain) {
        return new Pointer(node.page, node.chainOffset(i));
      }
    }
    return null;
  }

  /** To be called once a node lies at a new ref. */
  public static void moved(Memory memory, int node) {
    new TreeNode(memory).wrap(node).adoptChains(0);
  }

  /** Labels a node, and all that is under it, with another owner. Both owners must be locked. */
  public static void relabel(Memory memory, int ref, int owner) {
    if (ref == NIL) {
      return;
    }
    NodeView node = new NodeView(memory).wrap(ref);
    memory.label(ref, memory.kindOf(ref), owner);
    for (int i = 0; i < node.count; i++) {
      if (node.isLeaf()) {
        Chain.label(memory, node.chain(i), owner);
      } else {
        relabel(memory, node.child(i), owner);
      }
    }
  }

  /** Looks under the children that may hold this key, or for null under all. */
  private static @Nullable Pointer search(
      Memory memory, TreeNode branch, int wanted, @Nullable SortKey key) {
    boolean hasBranches = memory.kindOf(branch.child(0)) == Block.BRANCH;
    int first = key == null ? 0 : branch.lowerBound(key, 1) - 1;
    int end = key == null ? branch.count : branch.lowerBound(key.successor(), 1);
    Pointer found = null;
    for (int i = first; found == null && i < end; i++) {
      if (branch.child(i) == wanted) {
        found = branch.childPointer(i);
      } else if (hasBranches) {
        found = search(memory, new TreeNode(memory).wrap(branch.child(i)), wanted, key);
      }
    }
    return found;
  }
}
