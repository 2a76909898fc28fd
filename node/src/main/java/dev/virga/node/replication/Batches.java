package dev.virga.node.replication;

import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;

/**
 * The stream from an owner to a backup, in format 1. Each {@code cluster copy} carries a piece and
 * is answered with {@code OK}. A batch is applied whole when its last piece has come. All numbers
 * are big-endian, and a run is its length (4) and its bytes.
 *
 * <pre>
 * piece:  | format (1) | 1 if it ends its batch, else 0 (1) | bytes of the batch |
 * batch:  | record | ...
 * record: | kind (1) | position on the ring (4) | run | run |
 * </pre>
 */
final class Batches {
  static final int FORMAT = 1;
  static final int PIECE_BYTES = 256 << 10;

  /** No owner queues more than this for a backup, beside one large record. */
  static final int MAX_QUEUED_BYTES = 64 << 20;

  /** What a record's two runs are. The order gives the codes. */
  enum Kind {
    /** The stream's id with the owner's name after a space, and the id of the backup's record. */
    HELLO,
    /** All the arcs that the stream carries from now on, and nothing. */
    ARCS,
    /** A key, and its change as the engine's journal has it. Only this kind has a position. */
    CHANGE,
    /** The arcs whose items are flushed, and nothing. */
    FLUSH_ALL,
    /** The arcs, and the prefixes that are flushed in them, as runs. */
    FLUSH_PREFIXES,
    /** The owner's delayed flushes, as {@code cluster flushes} words them, and nothing. */
    DELAYED_FLUSHES;

    private static final List<Kind> BY_CODE = List.of(values());

    static Kind of(int code) {
      return BY_CODE.get(code);
    }
  }

  private Batches() {}

  @SuppressWarnings("EnumOrdinal")
  static void putRecord(Output out, Kind kind, long position, Slice first, Slice second) {
    out.put((char) kind.ordinal()).bigEndian((int) position);
    putRun(out, first);
    putRun(out, second);
  }

  static void putRun(Output out, Slice run) {
    out.bigEndian(run.length()).put(run);
  }

  @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
  static Slice getRun(ByteBuffer in) {
    int length = in.getInt();
    Objects.checkFromIndexSize(in.position(), length, in.limit());
    Slice run = new Slice(in.array(), in.position(), length);
    in.position(in.position() + length);
    return run;
  }

  static ByteBuffer open(Slice bytes) {
    return ByteBuffer.wrap(bytes.array(), bytes.offset(), bytes.length());
  }

  static Arcs arcsIn(Slice text) {
    Arcs arcs = text.isEmpty() ? Arcs.NONE : Arcs.parse(text.toString());
    if (arcs == null) {
      throw new IllegalArgumentException("not a list of arcs");
    }
    return arcs;
  }
}
