package dev.virga.node.handover;

import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Transfers;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * The two messages of a hand-over, in format 1. All numbers are big-endian.
 *
 * <pre>
 * request: | format (1) | bytes of other items to add (4) | keys wanted (4) | key | ...
 * batch:   | format (1) | state (1) | items left, about (8) | guesses met (4) | key | part | ...
 * </pre>
 *
 * <p>Each key and part is its length (4) and its bytes. A part is as {@link Transfers} makes it.
 *
 * <p>The keys after the wanted ones are guesses. The giver takes them in order while the batch has
 * room, and says how many that were.
 */
@SuppressWarnings("ByteBufferBackingArray") // The buffers wrap whole arrays.
final class Pull {
  /** What the giver still has, after a batch. */
  enum State {
    /** The rest of an item, or keys that were asked for. */
    URGENT(0),
    MORE(1),
    /**
     * Nothing. Said only in an empty batch, so the giver knows that all the others have arrived.
     */
    DONE(2);

    private final int code;

    State(int code) {
      this.code = code;
    }

    static State of(int code) {
      for (State state : values()) {
        if (state.code == code) {
          return state;
        }
      }
      throw new IllegalArgumentException("no state of a batch has the code " + code);
    }
  }

  record Request(int streamBytes, List<Slice> wanted, List<Slice> guesses) {
    static Request ofStream(int bytes) {
      return new Request(bytes, List.of(), List.of());
    }

    Slice encode() {
      Output out = new Output().put((char) Transfers.FORMAT);
      putNumber(out, streamBytes, Integer.BYTES);
      putNumber(out, wanted.size(), Integer.BYTES);
      wanted.forEach(key -> putRun(out, key));
      guesses.forEach(key -> putRun(out, key));
      return out.written();
    }

    static Request decode(Slice bytes) {
      ByteBuffer in = open(bytes);
      int streamBytes = in.getInt();
      int wanted = in.getInt();
      List<Slice> keys = runs(in);
      return new Request(streamBytes, keys.subList(0, wanted), keys.subList(wanted, keys.size()));
    }
  }

  /** {@code keysAndParts} has a key, its part, the next key, and so on. */
  record Batch(State state, long itemsLeft, int guessesMet, List<Slice> keysAndParts) {
    /** Writes one as the reply to a {@code get}, around what {@link #putRun} has made. */
    static void write(Output out, State state, long itemsLeft, int guessesMet, Slice runs) {
      out.put("VALUE batch 0 ").unsigned(2L + Long.BYTES + Integer.BYTES + runs.length()).endLine();
      out.put((char) Transfers.FORMAT).put((char) state.code);
      putNumber(out, itemsLeft, Long.BYTES);
      putNumber(out, guessesMet, Integer.BYTES);
      out.put(runs).endLine().put(Replies.END);
    }

    static Batch decode(Slice bytes) {
      ByteBuffer in = open(bytes);
      return new Batch(State.of(in.get()), in.getLong(), in.getInt(), runs(in));
    }
  }

  private Pull() {}

  private static ByteBuffer open(Slice bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes.array(), bytes.offset(), bytes.length());
    int format = in.get();
    if (format != Transfers.FORMAT) {
      throw new IllegalArgumentException(
          "the hand-over is in format "
              + format
              + ", and this release knows only "
              + Transfers.FORMAT);
    }
    return in;
  }

  static void putRun(Output out, Slice run) {
    putNumber(out, run.length(), Integer.BYTES);
    out.put(run);
  }

  private static void putNumber(Output out, long number, int bytes) {
    for (int shift = (bytes - 1) * Byte.SIZE; shift >= 0; shift -= Byte.SIZE) {
      out.put((char) ((number >>> shift) & 0xFF));
    }
  }

  private static List<Slice> runs(ByteBuffer in) {
    List<Slice> runs = new ArrayList<>();
    while (in.hasRemaining()) {
      int length = in.getInt();
      Objects.checkFromIndexSize(in.position(), length, in.limit());
      runs.add(new Slice(in.array(), in.position(), length));
      in.position(in.position() + length);
    }
    return runs;
  }
}
