package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Chain;
import dev.virga.engine.memory.Memory;

/**
 * Trees whose items are gone, freed a few nodes at a time so that a huge one stalls nobody. The
 * nodes form a stack through their own owner fields, so waiting costs no memory.
 */
public final class Graveyard {
  private final Memory memory;
  private final NodeView node;
  private int top = NIL;

  public Graveyard(Memory memory) {
    this.memory = memory;
    this.node = new NodeView(memory);
  }

  public boolean isEmpty() {
    return top == NIL;
  }

  public void bury(int root) {
    if (root != NIL) {
      memory.putInt(root, Block.OWNER_OFFSET, top);
      top = root;
    }
  }

  /** Frees about this many blocks, the latest buried first. */
  public void free(int blocks) {
    for (int freed = 0; freed < blocks && top != NIL; freed++) {
      node.wrap(top);
      top = memory.getInt(top, Block.OWNER_OFFSET);
      for (int i = 0; i < node.count; i++) {
        if (!node.isLeaf()) {
          bury(node.child(i));
        } else if (node.isChained(i)) {
          Chain.free(memory, node.chain(i));
          freed++;
        }
      }
      memory.free(node.ref);
    }
  }
}
