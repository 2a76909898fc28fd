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
  /** A piece is found only by reading every leaf, which is too slow in a tree larger than this. */
  private static final int MAX_ELEMENTS_SEARCHED = 4096;

  private TreePointers() {}

  /** Null if the block is not in this tree, or is too hard to find. */
  public static @Nullable Pointer find(Memory memory, ByteBuffer page, int anchor, int wanted) {
    int root = TreeCursor.rootAt(page, anchor);
    if (root == NIL || root == wanted) {
      return root == NIL ? null : new Pointer(page, anchor);
    }
    TreeNode node = new TreeNode(memory).wrap(root);
    if (memory.kindOf(wanted) != Block.PIECE) {
      return node.isLeaf() ? null : findNode(memory, node, wanted);
    }
    return node.weightBefore(node.count()) > MAX_ELEMENTS_SEARCHED
        ? null
        : findPiece(memory, node, new EntryView(memory), wanted);
  }

  private static @Nullable Pointer findNode(Memory memory, TreeNode branch, int wanted) {
    boolean hasBranches = memory.kindOf(branch.child(0)) == Block.BRANCH;
    Pointer found = null;
    for (int i = 0; found == null && i < branch.count(); i++) {
      if (branch.child(i) == wanted) {
        found = branch.childPointer(i);
      } else if (hasBranches) {
        found = findNode(memory, new TreeNode(memory).wrap(branch.child(i)), wanted);
      }
    }
    return found;
  }

  private static @Nullable Pointer findPiece(
      Memory memory, TreeNode node, EntryView view, int wanted) {
    Pointer found = null;
    for (int i = 0; found == null && i < node.count(); i++) {
      if (!node.isLeaf()) {
        found = findPiece(memory, new TreeNode(memory).wrap(node.child(i)), view, wanted);
      } else if (view.wrap(node, i).chain() != NIL) {
        found = Chain.pointerTo(memory, node.page(), view.start() + Entry.CHAIN_OFFSET, wanted);
      }
    }
    return found;
  }
}
