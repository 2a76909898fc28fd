package dev.virga.engine.smget;

import static dev.virga.engine.memory.Block.NIL;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.engine.item.Item;
import dev.virga.engine.item.Lookahead;
import dev.virga.engine.item.Shards;
import dev.virga.engine.memory.Prefetcher;
import dev.virga.engine.operation.OpenCollection;
import dev.virga.engine.tree.EflagTest;
import dev.virga.engine.tree.Entry;
import dev.virga.engine.tree.EntryView;
import dev.virga.engine.tree.SortKey;
import dev.virga.engine.tree.TreeCursor;
import dev.virga.engine.tree.UnlockedCursors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The first stage of an smget: it merges the trees with no lock held, reading of each only as much
 * as the answer needs. It vouches for a tree if the case is plain, and nobody held its shard while
 * it was read. The others are <em>unsure</em>: it gives none of their elements, and they must be
 * read under their locks, though only up to the {@link Frontier}.
 *
 * <p>A scan from the newest needs few of many trees. So those that lie wholly below its start play
 * from their ceilings, and only the highest are gone down at once; another is if it wins.
 *
 * <p>A trimmed area matters only if the scan starts in it, or runs out of that tree's matches.
 */
public final class UnlockedMerge {
  /** The first element that the merge did not get to. */
  record Frontier(Bkey bkey, Slice key) {}

  /**
   * @param skipped how many elements come before the hits: 0, unless no tree is unsure
   * @param frontier null if the merge got to the end of every tree
   */
  record Found(int skipped, List<Hit> hits, @Nullable Frontier frontier) {}

  /** A longer value is left to the second stage, which can borrow it, and has room reserved. */
  private static final int MAX_VALUE_BYTES = 4 << 10;

  /** After this much, so is any that lies outside its leaf. */
  private static final int MAX_COPIED_BYTES = 256 << 10;

  /** Once this share of the trees has tied for one bkey, a pass over all finds the rest sooner. */
  private static final int SWEPT_TIES_DIVISOR = 8;

  private static final int UNSURE = 1;
  private static final int REPEATED = 2;
  private static final int TRIMMED_AHEAD = 4;
  private static final int TRIMMED_BEHIND = 8;

  /** Its cursor has moved, so it has been read since its batch was checked. */
  private static final int MOVED = 16;

  /** In unique mode, another tree has taken one of its bkeys. */
  private static final int SHADOWED = 32;

  /** It plays from its ceiling, and has not been gone down. */
  private static final int DEFERRED = 64;

  private final Shards shards;
  private final Lookahead lookahead;
  private final UnlockedCursors cursors;
  private final Tournament tournament = new Tournament();
  private final IntConsumer onArrival = this::arrive;
  private final Repeats repeats = new Repeats();
  private final long[] lastPosition = new long[SortKey.WORDS];

  private final CutOff cutOff = new CutOff();
  private final int[] batch = new int[Lookahead.BATCH];
  private byte[] notes = new byte[0];
  private long[] hashes = new long[0];
  private long[] versions = new long[0];
  private long[] ceilings = new long[0];
  private int[] flags = new int[0];

  /** For each element of the answer so far: its tree, and its place there. */
  private int[] winners = new int[0];

  private long[] marks = new long[0];

  /** Trees whose ceilings are below this are deferred. */
  private long deferredBelow;

  private long now;
  private int copiedBytes;

  public UnlockedMerge(Shards shards, Lookahead lookahead, Prefetcher prefetcher) {
    this.shards = shards;
    this.lookahead = lookahead;
    this.cursors = new UnlockedCursors(shards.memory, prefetcher);
  }

  /**
   * Finds the first {@code offset + count} elements, less those of unsure trees.
   *
   * @param leftOut trees that are to be unsure, and to have no say in the frontier
   */
  Found run(
      List<Slice> keys, BTreeQuery query, @Nullable EflagTest test, Start start, BitSet leftOut) {
    SmgetMode mode = start.mode();
    begin(keys, query, test, start);
    try {
      for (int first = 0; first < keys.size(); first += Lookahead.BATCH) {
        enterBatch(keys, first, query.range(), leftOut);
      }
      enterHighestDeferred(keys.size());
      int found = select(keys, query.offset() + query.count(), start);
      return collect(keys, found, query.offset(), mode == SmgetMode.LEGACY && test != null);
    } catch (RuntimeException garbage) {
      giveUp(keys);
      return new Found(0, List.of(), null);
    } finally {
      tournament.end();
    }
  }

  boolean isUnsure(int tree) {
    return has(tree, UNSURE);
  }

  /** Whether an earlier key is the same. */
  boolean isRepeated(int tree) {
    return has(tree, REPEATED);
  }

  private void begin(List<Slice> keys, BTreeQuery query, @Nullable EflagTest test, Start start) {
    int trees = keys.size();
    if (notes.length < trees) {
      notes = new byte[trees];
      hashes = new long[trees];
      versions = new long[trees];
      ceilings = new long[trees];
      flags = new int[trees];
    }
    cursors.begin(trees, start.bkey(), query.range().isDescending(), test);
    tournament.begin(keys, query.range(), start.mode() != SmgetMode.UNIQUE);
    repeats.begin(trees);
    now = shards.deadlines.now();
    copiedBytes = 0;
    int wanted = query.offset() + query.count();
    // A filter may lead far down each tree.
    boolean defers = query.range().isDescending() && test == null && wanted < trees;
    deferredBelow = defers ? start.bkey().head() : 0;
    cutOff.begin(defers ? wanted : 1);
  }

  private void giveUp(List<Slice> keys) {
    repeats.begin(keys.size());
    for (int tree = 0; tree < keys.size(); tree++) {
      boolean repeated = repeats.add(keys, tree, shards.hasher.hash(keys.get(tree)));
      notes[tree] = (byte) (repeated ? UNSURE | REPEATED : UNSURE);
    }
  }

  private void enterBatch(List<Slice> keys, int first, BkeyRange range, BitSet leftOut) {
    int count = lookahead.find(keys, first);
    boolean descending = range.isDescending();
    int opened = 0;
    for (int place = 0; place < count; place++) {
      int tree = first + place;
      hashes[tree] = lookahead.hashAt(place);
      versions[tree] = lookahead.versionAt(place);
      notes[tree] = UNSURE;
      if (repeats.add(keys, tree, hashes[tree])) {
        note(tree, REPEATED);
        tournament.withdraw(tree);
      } else if (lookahead.refAt(place) == NIL
          || leftOut.get(tree)
          || !open(tree, keys.get(tree), lookahead.refAt(place), range.isHex(), descending)) {
        tournament.withdraw(tree);
      } else if (!defer(tree)) {
        batch[opened++] = tree;
      }
    }
    cursors.seek(batch, opened, onArrival);
    for (int tree = first; tree < first + count; tree++) {
      checkVersion(tree);
    }
  }

  /** Tells whether the item is a b+tree with elements to merge. */
  private boolean open(int tree, Slice key, int ref, boolean hex, boolean descending) {
    Item item = new Item(shards.memory, ref);
    int body = item.bodyOffset();
    if (!item.is(ItemType.BTREE) || !OpenCollection.isReadableTree(item.page, body, hex)) {
      return false;
    }
    int root = TreeCursor.rootAt(item.page, body);
    int trimmed = OpenCollection.trimmedSide(item.page, body) * (descending ? -1 : 1);
    notes[tree] = (byte) (trimmed == 0 ? 0 : trimmed > 0 ? TRIMMED_AHEAD : TRIMMED_BEHIND);
    if (!shards.of(hashes[tree]).needsNoCare(item, key, now)) {
      note(tree, UNSURE);
    }
    flags[tree] = item.flags();
    ceilings[tree] = OpenCollection.ceiling(item.page, body);
    if (root != NIL) {
      cursors.open(tree, root);
    }
    return root != NIL;
  }

  private boolean defer(int tree) {
    boolean defers =
        Long.compareUnsigned(ceilings[tree], deferredBelow) < 0
            && !has(tree, TRIMMED_BEHIND)
            && tournament.enterAtCeiling(tree, ceilings[tree]);
    if (defers) {
      note(tree, DEFERRED);
      cutOff.offer(ceilings[tree]);
    }
    return defers;
  }

  private void enterHighestDeferred(int trees) {
    int count = 0;
    for (int tree = 0; deferredBelow != 0 && tree < trees; tree++) {
      if (has(tree, DEFERRED) && cutOff.admits(ceilings[tree])) {
        note(tree, MOVED);
        batch[count++] = tree;
      }
      if (count == batch.length) {
        cursors.seek(batch, count, onArrival);
        count = 0;
      }
    }
    cursors.seek(batch, count, onArrival);
  }

  private void arrive(int tree) {
    notes[tree] = (byte) (notes[tree] & ~DEFERRED);
    if (has(tree, TRIMMED_BEHIND) && !cursors.startsBehindAnElement(tree)) {
      note(tree, UNSURE);
      tournament.withdraw(tree);
    } else {
      enter(tree, cursors.settle(tree));
    }
  }

  private void enter(int tree, boolean hasElement) {
    if (!hasElement || !tournament.enter(tree, cursors)) {
      tournament.withdraw(tree);
      note(tree, has(tree, TRIMMED_AHEAD) ? UNSURE : 0);
    }
  }

  /** Picks the elements by their bkeys alone, and returns how many it found. */
  private int select(List<Slice> keys, int wanted, Start start) {
    int trees = keys.size();
    boolean unique = start.mode() == SmgetMode.UNIQUE;
    int found = 0;
    int tiesInARow = 0;
    tournament.play();
    for (int tree = tournament.winner(); tree >= 0; tree = tournament.winner()) {
      boolean ties = unique && found > 0 && tournament.isAt(tree, lastPosition);
      tiesInARow = ties ? tiesInARow + 1 : 0;
      if (tiesInARow > 1 + trees / SWEPT_TIES_DIVISOR) {
        contestAll(trees, found - 1);
        continue;
      }
      if (ties) {
        contest(found - 1, tree);
      } else if (found == wanted) {
        break;
      } else if (cursors.matches(tree)
          && (start.after() == null || !start.passes(tournament.bkeyOf(tree), keys.get(tree)))) {
        take(found++, tree);
        if (unique) {
          tournament.copyPosition(tree, lastPosition);
        }
      }
      advance(tree);
      tournament.replay();
    }
    return found;
  }

  private void advance(int tree) {
    note(tree, MOVED);
    if (has(tree, DEFERRED)) {
      batch[0] = tree;
      cursors.seek(batch, 1, onArrival);
    } else {
      // Garbage could lead from leaf to leaf for ever.
      enter(tree, cursors.stepInLeaf(tree) || (checkVersion(tree) && cursors.stepToNextLeaf(tree)));
    }
  }

  /** Has all trees that are at the last bkey contest it, without a replay for each. */
  private void contestAll(int trees, int place) {
    for (int tree = 0; tree < trees; tree++) {
      if (tournament.isPlaying(tree) && tournament.isAt(tree, lastPosition)) {
        contest(place, tree);
        advance(tree);
      }
    }
    tournament.play();
  }

  private void take(int place, int tree) {
    if (place == winners.length) {
      winners = Arrays.copyOf(winners, 2 * place + 64);
      marks = Arrays.copyOf(marks, winners.length);
    }
    winners[place] = tree;
    marks[place] = cursors.mark(tree);
  }

  /** Of two trees with one bkey, in unique mode, the key decides. */
  private void contest(int place, int tree) {
    if (!cursors.matches(tree)) {
      return;
    }
    int holder = winners[place];
    boolean wins = tournament.keyComesFirst(tree, holder);
    note(wins ? holder : tree, SHADOWED);
    if (wins) {
      take(place, tree);
    }
  }

  private Found collect(List<Slice> keys, int found, int offset, boolean needsLastMatches) {
    int next = tournament.winnerByKey();
    Frontier frontier = next < 0 ? null : new Frontier(tournament.bkeyOf(next), keys.get(next));
    Hit[] hits = new Hit[found];
    int skipped = Math.min(offset, found);
    copy(keys, hits, skipped, found);
    boolean anyIsUnsure = judge(keys.size(), found, needsLastMatches);
    if (anyIsUnsure && skipped > 0) {
      // Its elements may push these into the page.
      copy(keys, hits, 0, skipped);
      judge(keys.size(), found, needsLastMatches);
      skipped = 0;
    }
    List<Hit> sure = new ArrayList<>(found - skipped);
    for (int i = skipped; i < found; i++) {
      if (!isUnsure(winners[i])) {
        sure.add(hits[i]);
      }
    }
    return new Found(skipped, sure, frontier);
  }

  private void copy(List<Slice> keys, Hit[] hits, int from, int to) {
    cursors.fetchElements(marks, from, to);
    for (int i = from; i < to; i++) {
      int tree = winners[i];
      EntryView element = cursors.elementAt(marks[i]);
      int most = copiedBytes < MAX_COPIED_BYTES ? MAX_VALUE_BYTES : Entry.MAX_INLINE_VALUE_BYTES;
      Slice value = isUnsure(tree) ? null : element.peekValue(most);
      if (value == null) {
        note(tree, UNSURE);
      } else {
        copiedBytes += value.length();
        hits[i] = Smget.hitOf(keys.get(tree), flags[tree], element, value);
      }
    }
  }

  /**
   * Finds the remaining unsure trees, and tells whether there is any at all.
   *
   * @param needsLastMatches whether a trimmed tree that may have no further match cuts the answer
   *     short
   */
  private boolean judge(int trees, int found, boolean needsLastMatches) {
    boolean anyIsUnsure = false;
    for (int tree = 0; tree < trees; tree++) {
      if (has(tree, MOVED)) {
        checkVersion(tree);
      }
      if (needsLastMatches && has(tree, TRIMMED_AHEAD) && !cursors.matches(tree)) {
        note(tree, UNSURE);
      }
      anyIsUnsure |= isUnsure(tree);
    }
    boolean losesElements = false;
    for (int i = 0; i < found; i++) {
      losesElements |= isUnsure(winners[i]);
    }
    for (int tree = 0; losesElements && tree < trees; tree++) {
      note(tree, has(tree, SHADOWED) ? UNSURE : 0);
    }
    return anyIsUnsure;
  }

  /** Tells whether nobody has held the tree's shard since it was looked up. */
  private boolean checkVersion(int tree) {
    boolean unchanged = shards.of(hashes[tree]).wasFreeSince(versions[tree]);
    note(tree, unchanged ? 0 : UNSURE);
    return unchanged;
  }

  private boolean has(int tree, int note) {
    return (notes[tree] & note) != 0;
  }

  private void note(int tree, int note) {
    notes[tree] = (byte) (notes[tree] | note);
  }
}
