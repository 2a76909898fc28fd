package dev.virga.engine.tree;

/** What a tree is ordered by. */
public enum Keying {
  /**
   * An unsigned number: an integer bkey, or a hash, which several may share. In a list all are 0.
   */
  NUMBER,
  /** Up to 31 bytes, which lie in the slots: hex bkeys. */
  BYTES,
  /** Up to 251 bytes, which lie with the values: {@link MapFields}. */
  NAME
}
