package dev.virga.protocol.text.request;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Literals;
import dev.virga.protocol.io.Spellings;
import org.jspecify.annotations.Nullable;

/** The words of one command line, which are taken from its front, or now and then from its end. */
class Words {
  /** A word count without an upper limit. */
  static final int ANY = Integer.MAX_VALUE;

  /** More than any command with a limit has. The others take the {@link #rest} of the line. */
  private static final int MAX_SPLIT = 14;

  private final int[] starts = new int[MAX_SPLIT];
  private final int[] ends = new int[MAX_SPLIT];
  private byte[] array = Slice.EMPTY.array();
  private int lineEnd;
  private int next;
  private int count;

  final void split(byte[] array, int from, int to) {
    this.array = array;
    lineEnd = to;
    next = 0;
    count = 0;
    for (int at = from; at < to && count < MAX_SPLIT; at++) {
      if (array[at] != ' ') {
        starts[count] = at;
        int space = Slice.indexOf(array, at, to, ' ');
        at = space < 0 ? to : space;
        ends[count++] = at;
      }
    }
  }

  /** Lets go of the input, which may be large. */
  void forget() {
    array = Slice.EMPTY.array();
  }

  /** How many words are left. */
  final int count() {
    return count - next;
  }

  /** Whether the line has so many words that not all have been counted. */
  final boolean mayHaveMore() {
    return count == MAX_SPLIT;
  }

  /** The line, without what has been taken off its end so far. */
  final Slice line() {
    return count == 0 ? Slice.EMPTY : new Slice(array, starts[0], lineEnd - starts[0]);
  }

  /** Takes all that is left, as it stands. */
  final Slice rest() {
    Slice rest =
        count() == 0 ? Slice.EMPTY : new Slice(array, starts[next], lineEnd - starts[next]);
    next = count;
    return rest;
  }

  final Slice word() {
    Slice word = peek(0);
    next++;
    return word;
  }

  final Slice peek(int ahead) {
    if (ahead >= count()) {
      throw Refusal.BAD_FORMAT;
    }
    return new Slice(array, starts[next + ahead], ends[next + ahead] - starts[next + ahead]);
  }

  /** Takes a word, and gives its meaning or null. */
  final <T> @Nullable T lookUp(Spellings<T> spellings) {
    if (count() == 0) {
      throw Refusal.BAD_FORMAT;
    }
    next++;
    return spellings.get(array, starts[next - 1], ends[next - 1]);
  }

  /** Takes the next word if it is this one. */
  final boolean take(byte[] keyword) {
    boolean found = count() > 0 && Spellings.matches(keyword, array, starts[next], ends[next]);
    next += found ? 1 : 0;
    return found;
  }

  /** Takes the last word if it is this one. */
  final boolean takeLast(byte[] keyword) {
    if (count() == 0 || !Spellings.matches(keyword, array, starts[count - 1], ends[count - 1])) {
      return false;
    }
    count--;
    lineEnd = ends[count - 1];
    return true;
  }

  final boolean isHex(int ahead) {
    return ahead < count() && Literals.isHex(peek(ahead));
  }

  final void expectEnd() {
    require(count() == 0);
  }

  static void require(boolean condition) {
    if (!condition) {
      throw Refusal.BAD_FORMAT;
    }
  }

  static byte[] keyword(String word) {
    return word.getBytes(US_ASCII);
  }
}
