package dev.virga.engine.tree;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Prefetcher;
import java.util.Objects;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A cursor in each of many b+trees, all for one scan, and with no lock held. A node may be garbage
 * by the time it is read. That can end in any result, or in a runtime exception, but does no harm:
 * the caller must find out whether to believe what it is told.
 *
 * <p>With a filter, a cursor rests on a match, or else on the last element of its leaf. So no more
 * of a tree is read than the scan gets to.
 */
public final class UnlockedCursors {
  /** More of a node's slots than this are not fetched ahead: a search reads only a few. */
  private static final int MAX_FETCHED_BYTES = 640;

  private final Prefetcher prefetcher;
  private final NodeView node;
  private final EntryView view;
  private int[] roots = new int[0];
  private int[] nodes = new int[0];
  private int[] indexes = new int[0];

  /** On the way down: the nearest subtree that the scan would come to next. */
  private int[] neighbours = new int[0];

  private boolean[] matching = new boolean[0];

  /** By level, how large the slots of the last node there were. The next is likely to be alike. */
  private final int[] usualSlotBytes = new int[TreeCursor.MAX_DEPTH + 1];

  private SortKey start = SortKey.of(0);
  private boolean descending;
  private @Nullable EflagTest test;

  public UnlockedCursors(Memory memory, Prefetcher prefetcher) {
    this.prefetcher = prefetcher;
    node = new NodeView(memory);
    view = new EntryView(memory);
  }

  public void begin(int trees, Bkey from, boolean descending, @Nullable EflagTest test) {
    if (roots.length < trees) {
      roots = new int[trees];
      nodes = new int[trees];
      indexes = new int[trees];
      neighbours = new int[trees];
      matching = new boolean[trees];
    }
    this.start = descending ? SortKey.of(from).successor() : SortKey.of(from);
    this.descending = descending;
    this.test = test;
  }

  /** Names a tree that the next {@link #seek} is to go down. */
  public void open(int tree, int root) {
    roots[tree] = root;
    nodes[tree] = root;
    neighbours[tree] = NIL;
    matching[tree] = false;
  }

  /**
   * Goes down some trees to the start of the scan, a level at a time, so that their cache misses
   * overlap.
   *
   * @param trees names them in its first {@code count} places, which are overwritten
   * @param arrived hears of each tree when it is there, and may then {@link #settle} it
   */
  public void seek(int[] trees, int count, IntConsumer arrived) {
    int open = count;
    for (int level = 0; open > 0; level++) {
      fetchSlots(trees, open, usualSlotBytes[level]);
      int stillOpen = 0;
      for (int i = 0; i < open; i++) {
        int tree = trees[i];
        boolean goesOn = stepDown(tree, start);
        usualSlotBytes[level] = node.count * node.slotBytes;
        if (goesOn) {
          trees[stillOpen++] = tree;
        } else {
          arrived.accept(tree);
        }
      }
      open = stillOpen;
    }
  }

  /** On arrival: whether an element that the scan leaves out lies just before its start. */
  public boolean startsBehindAnElement(int tree) {
    return descending ? indexes[tree] < node.count - 1 : indexes[tree] > 0;
  }

  /** Comes to rest on arrival. False if the tree has no more elements. */
  public boolean settle(int tree) {
    return hasSlot(indexes[tree]) ? rest(tree) : enterNeighbour(tree);
  }

  /** Whether the cursor's element passes the filter. */
  public boolean matches(int tree) {
    return matching[tree];
  }

  /** Steps on within the leaf. False, with nothing done, at its end. */
  public boolean stepInLeaf(int tree) {
    node.wrap(nodes[tree]);
    int next = indexes[tree] + (descending ? -1 : 1);
    if (!hasSlot(next)) {
      return false;
    }
    indexes[tree] = next;
    return rest(tree);
  }

  /** Steps on from the end of a leaf. False if the tree has no more elements. */
  public boolean stepToNextLeaf(int tree) {
    SortKey last = node.wrap(nodes[tree]).key(indexes[tree]);
    SortKey beyond = descending ? last : last.successor();
    nodes[tree] = roots[tree];
    neighbours[tree] = NIL;
    for (int level = 0; stepDown(tree, beyond); level++) {
      Objects.checkIndex(level, TreeCursor.MAX_DEPTH);
    }
    return settle(tree);
  }

  /** Of the element that a cursor has just come to rest on, as is {@link #bytes}. */
  public long number(int tree) {
    return node.number(indexes[tree]);
  }

  /** Writes the words of its {@link SortKey}, with the length as their last byte. */
  public void bytes(int tree, long[] words, int at) {
    int index = indexes[tree];
    words[at] = node.nameWord(index, 0);
    words[at + 1] = node.nameWord(index, 1);
    words[at + 2] = node.nameWord(index, 2);
    words[at + 3] = node.nameWord(index, 3) | node.nameLength(index);
  }

  /** Where a cursor is, for {@link #elementAt}. */
  public long mark(int tree) {
    return (long) nodes[tree] << Integer.SIZE | indexes[tree];
  }

  /** Brings the values at some marks into the processor's cache. */
  public void fetchElements(long[] marks, int from, int to) {
    boolean chained = false;
    for (int i = from; i < to; i++) {
      int index = moveTo(marks[i]);
      int start = node.entryOffset(index) - node.base;
      int end = node.entryOffset(index - 1) - node.base;
      prefetcher.addRange(node.ref, start, Math.min(end, start + MAX_FETCHED_BYTES));
      chained |= node.isChained(index);
    }
    prefetcher.fetch();
    for (int i = from; chained && i < to; i++) {
      int index = moveTo(marks[i]);
      if (node.isChained(index)) {
        prefetcher.addRange(node.chain(index), 0, Entry.MAX_INLINE_VALUE_BYTES);
      }
    }
    prefetcher.fetch();
  }

  /** Good until the next call of any method. */
  public EntryView elementAt(long mark) {
    return view.wrap(node, moveTo(mark));
  }

  /** Returns the index in the leaf. */
  private int moveTo(long mark) {
    node.wrap((int) (mark >>> Integer.SIZE));
    return (int) mark;
  }

  /**
   * Goes down one level towards a key, and tells whether it has yet to come to its place in a leaf.
   */
  private boolean stepDown(int tree, SortKey key) {
    node.wrap(nodes[tree]);
    if (node.isLeaf()) {
      indexes[tree] = node.lowerBound(key, 0) - (descending ? 1 : 0);
      return false;
    }
    int slot = node.lowerBound(key, 1) - 1;
    int beside = slot + (descending ? -1 : 1);
    if (hasSlot(beside)) {
      neighbours[tree] = node.child(beside);
    }
    nodes[tree] = node.child(slot);
    return true;
  }

  private boolean enterNeighbour(int tree) {
    if (neighbours[tree] == NIL) {
      return false;
    }
    node.wrap(neighbours[tree]);
    for (int level = 0; !node.isLeaf(); level++) {
      Objects.checkIndex(level, TreeCursor.MAX_DEPTH);
      node.wrap(node.child(descending ? node.count - 1 : 0));
    }
    nodes[tree] = node.ref;
    indexes[tree] = descending ? node.count - 1 : 0;
    return rest(tree);
  }

  private boolean rest(int tree) {
    matching[tree] = true;
    if (test != null) {
      int failures = node.failures(indexes[tree], descending, test);
      int found = indexes[tree] + (descending ? -failures : failures);
      matching[tree] = hasSlot(found);
      indexes[tree] = Math.max(0, Math.min(found, node.count - 1));
    }
    return true;
  }

  private boolean hasSlot(int index) {
    return index >= 0 && index < node.count;
  }

  /** The first line of every node before the others, since that is by far the slowest to come. */
  private void fetchSlots(int[] trees, int count, int slotBytes) {
    int end =
        NodeView.HEADER_BYTES + Math.min(slotBytes, MAX_FETCHED_BYTES) + Prefetcher.LINE_BYTES / 2;
    for (int i = 0; i < count; i++) {
      prefetcher.add(nodes[trees[i]], 0);
    }
    prefetcher.fetch();
    for (int i = 0; end > Prefetcher.LINE_BYTES && i < count; i++) {
      prefetcher.fetchRange(nodes[trees[i]], Prefetcher.LINE_BYTES, end);
    }
  }
}
