package dev.virga.engine.smget;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Lookahead;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Prefetcher;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.tree.BatchSeek;
import dev.virga.engine.tree.TreeCursor;
import java.util.List;

/**
 * Finds the heads of a batch of an smget's trees without their locks, which makes it several times
 * cheaper. It vouches only for plain cases, and only if nobody held the shard meanwhile. For the
 * others it has at least warmed the cache.
 *
 * <p>It says nothing of a trimmed area that lies beyond a head. That can matter only if the head is
 * in the answer, and such a tree is read again under its lock.
 */
public final class OptimisticHeads {
  private final Lookahead lookahead;
  private final Prefetcher prefetcher;
  private final Memory memory;

  private final BatchSeek trees;
  private final int[] roots = new int[Lookahead.BATCH];

  public OptimisticHeads(Memory memory, Lookahead lookahead, Prefetcher prefetcher) {
    this.prefetcher = prefetcher;
    this.lookahead = lookahead;
    this.memory = memory;

    this.trees = new BatchSeek(memory, prefetcher);
  }

  /**
   * Scouts the batch that starts at this index.
   *
   * @return a bit for each place in the batch whose {@link #headAt} is sure
   */
  long scout(List<Slice> keys, int from, BTreeQuery query) {
    BkeyRange range = query.range();
    boolean descending = range.isDescending();
    int count = lookahead.find(keys, from);

    long sure = 0;
    for (int place = 0; place < count; place++) {
      roots[place] = NIL;
      int ref = lookahead.refAt(place);
      if (ref != NIL) {
        Item item = new Item(memory, ref);
        int body = item.bodyOffset();
        if (item.is(ItemType.BTREE) && OpenCollection.fitsAt(item.page, body)) {
          roots[place] = TreeCursor.rootAt(item.page, body);
          boolean plain =
              lookahead.shardAt(place).needsNoCare(item, keys.get(from + place))
                  && OpenCollection.isPlainTree(item.page, body, descending);
          sure |= plain ? 1L << place : 0;
        }
      }
    }
    sure &= trees.seek(roots, count, range.from().head(), descending);
    for (int place = 0; place < count; place++) {
      sure &= lookahead.isStillTrue(place) ? -1L : ~(1L << place);
    }
    return range.isHex() || query.filter() != null ? 0 : sure;
  }

  /** The first bkey from the range's start on, which may lie past its end. */
  long headAt(int place) {
    return trees.sortKeyAt(place);
  }

  /** About where that element lies, for {@link #prefetchElements}. */
  int elementAt(int place) {
    return trees.entryRefAt(place);
  }

  void prefetchElements(int[] elements, int[] chosen) {
    for (int index : chosen) {
      prefetcher.add(elements[index], 0);
      prefetcher.add(elements[index], Prefetcher.LINE_BYTES);
    }
    prefetcher.fetch();
  }
}
