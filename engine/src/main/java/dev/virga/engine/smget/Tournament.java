package dev.virga.engine.smget;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BkeyRange;
import dev.virga.engine.api.Slice;
import dev.virga.engine.tree.SortKey;
import dev.virga.engine.tree.UnlockedCursors;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/**
 * Finds the tree whose cursor comes first in a scan, again and again. It is a tree of losers, on
 * plain arrays: when the winner has moved on, one comparison on each level finds the next.
 */
final class Tournament {
  private static final int WORDS = SortKey.WORDS;

  private List<Slice> keys = List.of();
  private boolean descending;
  private boolean breaksTies;
  private int words;
  private int size;

  /** Each tree's bkey, as signed words that rise along the scan. */
  private long[] positions = new long[0];

  private boolean[] playing = new boolean[0];

  /** The winner at index 0; the loser of each match at the index of that match. */
  private int[] losers = new int[0];

  private int[] winners = new int[0];

  /** Trees that tie once tend to tie again, and comparing their keys is slow. */
  private int[] lastBeatenBy = new int[0];

  private final long[] end = new long[WORDS];

  /**
   * Each tree must then enter or withdraw.
   *
   * @param breaksTies whether trees with one bkey win in the order of their keys, or in any
   */
  void begin(List<Slice> keys, BkeyRange range, boolean breaksTies) {
    this.breaksTies = breaksTies;
    this.keys = keys;
    descending = range.isDescending();
    words = range.isHex() ? WORDS : 1;
    size = keys.size();
    if (losers.length < size) {
      positions = new long[size * WORDS];
      playing = new boolean[size];
      losers = new int[size];
      winners = new int[2 * size];
      lastBeatenBy = new int[size];
    }
    Arrays.fill(lastBeatenBy, 0, size, -1);

    SortKey to = SortKey.of(range.to());
    end[0] = flipped(to.first());
    end[1] = flipped(to.second());
    end[2] = flipped(to.third());
    end[3] = flipped(to.fourth() | to.length());
  }

  /** Lets go of the keys, which may point into a large network buffer. */
  void end() {
    keys = List.of();
  }

  /**
   * Has a tree play from where its cursor has just come to rest. False if that is past the range.
   */
  boolean enter(int tree, UnlockedCursors cursors) {
    int at = tree * words;
    if (words == 1) {
      positions[at] = flipped(cursors.number(tree));
    } else {
      cursors.bytes(tree, positions, at);
      for (int word = 0; word < WORDS; word++) {
        positions[at + word] = flipped(positions[at + word]);
      }
    }
    playing[tree] = true;
    return compare(at, end, 0) <= 0;
  }

  /**
   * Has a tree play, in a descending scan, as if it had the largest bkey with this head. False if
   * that is past the range.
   */
  boolean enterAtCeiling(int tree, long head) {
    int at = tree * words;
    positions[at] = flipped(head);
    if (words > 1) {
      Arrays.fill(positions, at + 1, at + WORDS - 1, flipped(-1L));
      positions[at + WORDS - 1] = flipped(-1L << Byte.SIZE | Bkey.MAX_HEX_BYTES);
    }
    playing[tree] = true;
    return compare(at, end, 0) <= 0;
  }

  boolean isPlaying(int tree) {
    return playing[tree];
  }

  void withdraw(int tree) {
    playing[tree] = false;
    Arrays.fill(positions, tree * words, (tree + 1) * words, Long.MAX_VALUE);
  }

  /** Plays all matches, once every tree has entered or withdrawn, or when many have anew. */
  void play() {
    for (int tree = 0; tree < size; tree++) {
      winners[size + tree] = tree;
    }
    for (int match = size - 1; match > 0; match--) {
      int left = winners[2 * match];
      int right = winners[2 * match + 1];
      int swap = (left ^ right) & onesIfBefore(right, left);
      winners[match] = left ^ swap;
      losers[match] = right ^ swap;
    }
    if (size > 0) {
      losers[0] = winners[1];
    }
  }

  /** -1 if no tree is playing any more. */
  int winner() {
    return size > 0 && playing[losers[0]] ? losers[0] : -1;
  }

  /** The tree that would be the winner if ties were broken. */
  int winnerByKey() {
    int best = winner();
    for (int tree = 0; !breaksTies && best >= 0 && tree < size; tree++) {
      if (compare(tree * words, positions, best * words) == 0
          && playing[tree]
          && keyComesFirst(tree, best)) {
        best = tree;
      }
    }
    return best;
  }

  /** To be called when the winner has entered anew, or withdrawn. */
  void replay() {
    int winner = losers[0];
    for (int match = (size + winner) >>> 1; match > 0; match >>>= 1) {
      int other = losers[match];
      int swap = (winner ^ other) & onesIfBefore(other, winner);
      losers[match] = other ^ swap;
      winner ^= swap;
    }
    losers[0] = winner;
  }

  /** As it was when the tree entered: its leaf may have changed since. */
  Bkey bkeyOf(int tree) {
    if (words == 1) {
      return Bkey.of(flipped(positions[tree]));
    }
    ByteBuffer bytes = ByteBuffer.allocate(WORDS * Long.BYTES);
    for (int word = 0; word < WORDS; word++) {
      bytes.putLong(flipped(positions[tree * WORDS + word]));
    }
    return Bkey.ofHex(Arrays.copyOf(bytes.array(), bytes.get(Bkey.MAX_HEX_BYTES)));
  }

  void copyPosition(int tree, long[] copy) {
    System.arraycopy(positions, tree * words, copy, 0, words);
  }

  boolean isAt(int tree, long[] position) {
    return compare(tree * words, position, 0) == 0;
  }

  boolean keyComesFirst(int tree, int other) {
    if (lastBeatenBy[tree] == other) {
      return false;
    }
    int order = keys.get(tree).compareTo(keys.get(other));
    boolean first = descending ? order > 0 : order < 0;
    if (!first) {
      lastBeatenBy[tree] = other;
    }
    return first;
  }

  /** A mask and not a condition, since who wins is a coin toss. */
  private int onesIfBefore(int tree, int other) {
    int word = 0;
    while (positions[tree * words + word] == positions[other * words + word]) {
      if (++word == words) {
        return winsTie(tree, other) ? -1 : 0;
      }
    }
    long left = positions[tree * words + word];
    long right = positions[other * words + word];
    long difference = left - right;
    return (int) ((difference ^ ((left ^ right) & (difference ^ left))) >> (Long.SIZE - 1));
  }

  private boolean winsTie(int tree, int other) {
    if (!playing[tree] || !playing[other]) {
      return playing[tree];
    }
    return breaksTies && keyComesFirst(tree, other);
  }

  private int compare(int at, long[] others, int otherAt) {
    int order = 0;
    for (int word = 0; word < words && order == 0; word++) {
      order = Long.compare(positions[at + word], others[otherAt + word]);
    }
    return order;
  }

  private long flipped(long unsigned) {
    return unsigned ^ (descending ? Long.MAX_VALUE : Long.MIN_VALUE);
  }
}
