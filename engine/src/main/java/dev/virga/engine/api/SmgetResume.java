package dev.virga.engine.api;

/** The last element of an smget's earlier page, by its tree's key and its bkey. */
public record SmgetResume(Slice key, Bkey bkey) {
  /**
   * Whether an element at this very bkey, in another tree or the same, was due before the next
   * page.
   */
  public boolean passes(Slice treeKey, boolean descending, SmgetMode mode) {
    int order = treeKey.compareTo(key);
    return mode == SmgetMode.UNIQUE || (descending ? order >= 0 : order <= 0);
  }
}
