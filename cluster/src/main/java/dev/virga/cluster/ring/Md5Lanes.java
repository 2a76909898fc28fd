package dev.virga.cluster.ring;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The first word of the MD5 (RFC 1321) of many short messages at once. Each of a digest's steps
 * waits for the one before, so here a step is one loop over all messages, which the JIT vectorises.
 */
final class Md5Lanes {
  static final int LANES = 256;

  /** What fits one block beside the padding. */
  static final int MAX_MESSAGE_BYTES = 55;

  /** The last three of the 64 do not change the first word. */
  private static final int STEPS = 61;

  private static final int BLOCK_WORDS = 16;
  private static final int LENGTH_WORD = 14;
  private static final int[] INITIAL = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476};
  private static final int[] SHIFTS = {7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21};
  private static final int[] SINES =
      IntStream.rangeClosed(1, STEPS)
          .map(step -> (int) (long) (Math.abs(StrictMath.sin(step)) * 0x1p32))
          .toArray();
  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  /** By word, then by lane. Between digests, all but the length word are zero. */
  private final int[][] block = new int[BLOCK_WORDS][LANES];

  private final int[][] state = new int[INITIAL.length][LANES];
  private int wordsInUse;

  /** A lane may be loaded once before each {@link #digest}. */
  void load(int lane, byte[] bytes, int offset, int length) {
    int wholeWords = length / Integer.BYTES;
    for (int word = 0; word < wholeWords; word++) {
      block[word][lane] = (int) INTS.get(bytes, offset + word * Integer.BYTES);
    }
    int padded = 0x80;
    for (int at = length - 1; at >= wholeWords * Integer.BYTES; at--) {
      padded = padded << Byte.SIZE | (bytes[offset + at] & 0xFF);
    }
    block[wholeWords][lane] = padded;
    block[LENGTH_WORD][lane] = length * Byte.SIZE;
    wordsInUse = Math.max(wordsInUse, wholeWords + 1);
  }

  /** Digests the first lanes, and empties them. */
  void digest(int lanes) {
    for (int word = 0; word < state.length; word++) {
      Arrays.fill(state[word], 0, lanes, INITIAL[word]);
    }
    for (int step = 0; step < STEPS; step++) {
      int[] a = state[-step & 3];
      int[] b = state[(1 - step) & 3];
      int[] c = state[(2 - step) & 3];
      int[] d = state[(3 - step) & 3];
      int round = step / BLOCK_WORDS;
      int shift = SHIFTS[4 * round + step % 4];
      int sine = SINES[step];
      switch (round) {
        case 0 -> choose(a, b, b, c, d, block[step], sine, shift, lanes);
        case 1 -> choose(a, b, d, b, c, block[(5 * step + 1) % BLOCK_WORDS], sine, shift, lanes);
        case 2 -> parity(a, b, c, d, block[(3 * step + 5) % BLOCK_WORDS], sine, shift, lanes);
        default -> orNot(a, b, c, d, block[7 * step % BLOCK_WORDS], sine, shift, lanes);
      }
    }
    while (wordsInUse > 0) {
      Arrays.fill(block[--wordsInUse], 0, lanes, 0);
    }
  }

  int firstWordOf(int lane) {
    return state[0][lane] + INITIAL[0];
  }

  /** The RFC's F and G: each bit of {@code x} picks that of {@code y} or of {@code z}. */
  private static void choose(
      int[] a, int[] b, int[] x, int[] y, int[] z, int[] word, int sine, int shift, int lanes) {
    for (int i = 0; i < lanes; i++) {
      int mixed = z[i] ^ (x[i] & (y[i] ^ z[i]));
      a[i] = b[i] + Integer.rotateLeft(a[i] + mixed + word[i] + sine, shift);
    }
  }

  /** The RFC's H. */
  private static void parity(
      int[] a, int[] b, int[] c, int[] d, int[] word, int sine, int shift, int lanes) {
    for (int i = 0; i < lanes; i++) {
      a[i] = b[i] + Integer.rotateLeft(a[i] + (b[i] ^ c[i] ^ d[i]) + word[i] + sine, shift);
    }
  }

  /** The RFC's I. */
  private static void orNot(
      int[] a, int[] b, int[] c, int[] d, int[] word, int sine, int shift, int lanes) {
    for (int i = 0; i < lanes; i++) {
      a[i] = b[i] + Integer.rotateLeft(a[i] + (c[i] ^ (b[i] | ~d[i])) + word[i] + sine, shift);
    }
  }
}
