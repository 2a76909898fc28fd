package dev.virga.engine.operation;

import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Journal;
import dev.virga.engine.tree.Tree;
import org.jspecify.annotations.Nullable;

/** Tells a journal what one thread has done to the item under its present lock. */
public interface ChangeRecorder extends Tree.Listener {
  /**
   * Called before the lock is let go of, if anything was done.
   *
   * @param isNew whether the item, if there is one, is not the one that was there before
   */
  void finish(Journal journal, Slice key, @Nullable Item item, boolean isNew);

  /** Forgets the edits that it has not told of. */
  void forget();
}
