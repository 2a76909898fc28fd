package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Memory;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.IntConsumer;

/** Checks a tree's order, counts, depth and bytes, and reports each of its blocks. */
public final class TreeInvariants {
  private final Memory memory;
  private final IntConsumer blocks;
  private long bytes;
  private long[] lastKey = {};
  private int leafDepth = -1;

  private TreeInvariants(Memory memory, IntConsumer blocks) {
    this.memory = memory;
    this.blocks = blocks;
  }

  public static void check(Memory memory, ByteBuffer page, int anchor, IntConsumer blocks) {
    TreeCursor tree = new TreeCursor(memory);
    tree.open(page, anchor);
    TreeInvariants walk = new TreeInvariants(memory, blocks);
    assertThat(tree.size()).as("size").isEqualTo(tree.isEmpty() ? 0 : walk.visit(tree.root(), 0));
    assertThat(tree.bytes()).as("bytes").isEqualTo(walk.bytes);
  }

  public static void checkChain(Memory memory, int holder, int first, IntConsumer blocks) {
    int previous = holder;
    for (int piece = first; piece != NIL; piece = Chain.next(memory, piece)) {
      require(Chain.holder(memory, piece) == previous, "a piece knows its holder");
      blocks.accept(piece);
      previous = piece;
    }
  }

  /** Keeps to plain checks: this runs millions of times. */
  public static void require(boolean condition, String what) {
    if (!condition) {
      throw new AssertionError("broken invariant: " + what);
    }
  }

  private int visit(int ref, int depth) {
    TreeNode node = new TreeNode(memory).wrap(ref);
    count(ref);
    require(node.count > 0, "no node is empty");
    require(
        node.usedBytes() <= node.size()
            && node.count <= node.maxCount()
            && node.size() <= node.maxSize(),
        "a node's content fits it");
    if (node.isLeaf()) {
      require(leafDepth < 0 || leafDepth == depth, "all leaves are equally deep");
      leafDepth = depth;
      visitLeaf(node);
      return node.count;
    }
    for (int i = 0; i < node.count; i++) {
      if (i > 0) {
        follow(node.key(i));
      }
      require(
          memory.kindOf(node.child(i)) == Block.LEAF
              || new NodeView(memory).wrap(node.child(i)).keyBytes() <= node.keyBytes(),
          "no branch is wider than its parent");
      require(visit(node.child(i), depth + 1) == node.weight(i), "a weight counts its subtree");
    }
    return node.weightBefore(node.count);
  }

  private void visitLeaf(TreeNode leaf) {
    for (int i = 0; i < leaf.count; i++) {
      follow(leaf.key(i));
      require(leaf.entryBytesBefore(i) <= leaf.entryBytesBefore(i + 1), "entries are in order");
      checkChain(memory, leaf.ref, leaf.chain(i), this::count);
    }
    require(leaf.usedBytes() + leaf.slack() <= leaf.size(), "slots and entries do not overlap");
  }

  private void follow(SortKey key) {
    long[] words = {key.first(), key.second(), key.third(), key.fourth(), key.length()};
    require(Arrays.compareUnsigned(lastKey, words) <= 0, "keys and separators are in order");
    lastKey = words;
  }

  private void count(int ref) {
    blocks.accept(ref);
    bytes += memory.sizeOf(ref);
  }
}
