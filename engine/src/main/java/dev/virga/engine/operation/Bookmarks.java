package dev.virga.engine.operation;

import dev.virga.engine.api.Slice;
import dev.virga.engine.tree.SortKey;
import dev.virga.engine.tree.Tree;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Where the scans of sets and maps go on. A cursor is the rank of the next element and 32 bits of
 * its hash, which is enough while nothing comes or goes before it. Otherwise the element's key is
 * looked up here, among those of recent cursors. If it has been pushed out, or the collection has
 * moved to another store, the scan starts again: that repeats elements, and skips none.
 * Thread-safe.
 */
public final class Bookmarks {
  private static final int RANK_BITS = 20;
  private static final int KEPT = 4096;

  /** The owner is the hash of the collection's key. */
  private record Bookmark(int owner, long cursor, SortKey key) {}

  private final AtomicReferenceArray<@Nullable Bookmark> recent = new AtomicReferenceArray<>(KEPT);

  /** The cursor for the element that the tree is on, which must not be its first. */
  long leave(Tree tree, Access access) {
    Slice name = tree.entry().storedName();
    long cursor = fingerprint(tree, access) << RANK_BITS | tree.rank();
    SortKey key = name.isEmpty() ? SortKey.of(tree.sortKey()) : SortKey.of(name);
    recent.set(slotOf(access.owner(), cursor), new Bookmark(access.owner(), cursor, key));
    return cursor;
  }

  void resume(Tree tree, long cursor, Access access) {
    int rank = (int) cursor & ((1 << RANK_BITS) - 1);
    tree.seekRank(Math.min(rank, tree.size()));
    if (cursor == 0 || (!tree.atEnd() && fingerprint(tree, access) == cursor >>> RANK_BITS)) {
      return;
    }
    Bookmark left = recent.get(slotOf(access.owner(), cursor));
    if (left != null && left.owner() == access.owner() && left.cursor() == cursor) {
      tree.seekFrom(left.key());
    } else {
      tree.seekRank(0);
    }
  }

  private static long fingerprint(Tree tree, Access access) {
    Slice name = tree.entry().storedName();
    return name.isEmpty() ? tree.sortKey() : access.hashOf(name) >>> Integer.SIZE;
  }

  private static int slotOf(int owner, long cursor) {
    return (owner ^ (int) (cursor >>> RANK_BITS)) & (KEPT - 1);
  }
}
