package dev.virga.protocol.codec;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.BinaryHeader;
import dev.virga.protocol.io.Input;
import java.util.List;

/**
 * Guesses which keys the pipelined requests that have arrived are about, so that their items can be
 * fetched together, into the processor's cache or from another node. It checks nothing and consumes
 * nothing: a wrong guess only wastes a little time.
 */
public enum KeyHints {
  TEXT {
    @Override
    int addKeyAt(byte[] bytes, int start, int limit, List<Slice> keys) {
      int end = Slice.indexOf(bytes, start, Math.min(limit, start + MAX_STEP_BYTES), '\n');
      if (end < 0 || bytes[start] == '*' || bytes[start] == BinaryHeader.REQUEST) {
        return STOP;
      }
      // Lines of data pass by here too, but few start with a lower-case word of a verb's length.
      int space = Slice.indexOf(bytes, start, Math.min(end, start + Long.BYTES), ' ');
      if (space > start && bytes[start] >= 'a') {
        if (space - start == 3 && bytes[start + 1] == 'o' && bytes[start + 2] == 'p') {
          space = Slice.indexOf(bytes, space + 1, end, ' '); // After `bop insert`, and the like.
        }
        if (space > 0) {
          int after = Slice.indexOf(bytes, space + 1, end, ' ');
          int keyEnd = after < 0 ? end - 1 : after;
          keys.add(new Slice(bytes, space + 1, Math.max(0, keyEnd - space - 1)));
        }
      }
      return end + 1;
    }
  },

  BINARY {
    @Override
    int addKeyAt(byte[] bytes, int start, int limit, List<Slice> keys) {
      BinaryHeader header = new BinaryHeader(bytes, start);
      if (header.magic() != BinaryHeader.REQUEST || limit - start < BinaryHeader.BYTES) {
        return STOP;
      }
      long body = header.bodyBytes();
      int keyStart = start + header.keyStart();
      if (body > MAX_STEP_BYTES || keyStart + header.keyBytes() > limit) {
        return STOP;
      }
      if (header.keyBytes() > 0) {
        keys.add(new Slice(bytes, keyStart, header.keyBytes()));
      }
      return start + BinaryHeader.BYTES + (int) body;
    }
  },

  RESP {
    @Override
    int addKeyAt(byte[] bytes, int start, int limit, List<Slice> keys) {
      if (bytes[start] != '*') {
        return STOP;
      }
      int at = start;
      for (int part = 0, parts = 0; part <= parts; part++) {
        int number = 0;
        for (at++; at < limit && bytes[at] >= '0' && number <= MAX_STEP_BYTES; at++) {
          number = 10 * number + bytes[at] - '0';
        }
        at += 2;
        if (number > MAX_STEP_BYTES || at + (part == 0 ? 0 : number) >= limit) {
          return STOP;
        }
        if (part == 2) {
          keys.add(new Slice(bytes, at, number));
        }
        parts = part == 0 ? number : parts;
        at += part == 0 ? 0 : number + 2;
      }
      return at;
    }
  };

  /** Beside a value or a key list longer than this, a cache miss is not worth the search. */
  private static final int MAX_STEP_BYTES = 512;

  private static final int STOP = Integer.MAX_VALUE;

  /**
   * Adds up to {@code most} keys.
   *
   * @return the position in the input's array before which there is no use in looking again
   */
  public int gather(Input input, List<Slice> keys, int most) {
    int at = input.position();
    while (at < input.limit() && keys.size() < most) {
      at = addKeyAt(input.array(), at, input.limit(), keys);
    }
    return at;
  }

  /** Returns where the next request or line starts, or {@link #STOP}. */
  abstract int addKeyAt(byte[] bytes, int start, int limit, List<Slice> keys);
}
