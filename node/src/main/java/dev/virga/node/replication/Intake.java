package dev.virga.node.replication;

import com.google.common.base.Splitter;
import dev.virga.cluster.replication.BackupRules;
import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.Slice;
import dev.virga.engine.item.Journal;
import dev.virga.node.replication.Batches.Kind;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.Replies;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A backup's end of one stream. For its connection's event loop. */
public final class Intake {
  /** A full queue, and one more change of the largest item. */
  private static final int MAX_BATCH_BYTES = Batches.MAX_QUEUED_BYTES + (160 << 20);

  private static final Slice REFUSED = Replies.line("SERVER_ERROR this node is no such backup");
  private static final Slice MALFORMED =
      Replies.line("CLIENT_ERROR not a stream of changes in format " + Batches.FORMAT);

  private final Replication.Host host;
  private final BackupRules rules;
  private final CopyShelf shelf;
  private final Consumer<String> onLoss;
  private @Nullable Output begun;
  private String stream = "";
  private String owner = "";

  /** What the owner says that the stream carries, and the part of it that has a new owner. */
  private Arcs live = Arcs.NONE;

  private Arcs lost = Arcs.NONE;
  private boolean isOver;

  /** {@code onLoss} is given the owner's name if the connection ends while it carries arcs. */
  Intake(Replication.Host host, BackupRules rules, CopyShelf shelf, Consumer<String> onLoss) {
    this.host = host;
    this.rules = rules;
    this.shelf = shelf;
    this.onLoss = onLoss;
  }

  /** Answers {@code cluster copy}. After a refusal it takes nothing more. */
  public Slice take(Slice piece) {
    if (isOver) {
      return REFUSED;
    }
    isOver = true;
    try {
      isOver = !gather(piece);
      return isOver ? REFUSED : Replies.OK;
    } catch (IllegalArgumentException | IndexOutOfBoundsException | BufferUnderflowException e) {
      return MALFORMED;
    }
  }

  private long heldBytes() {
    return begun == null ? 0 : begun.length();
  }

  public void close() {
    rules.close(stream, System.nanoTime());
    if (!live.isEmpty() && !isOver) {
      onLoss.accept(owner);
    }
  }

  private boolean gather(Slice piece) {
    ByteBuffer in = Batches.open(piece);
    if (in.get() != Batches.FORMAT || heldBytes() > MAX_BATCH_BYTES) {
      throw new IllegalArgumentException();
    }
    boolean isLast = in.get() == 1;
    if (begun != null || !isLast) {
      begun = begun == null ? new Output() : begun;
      begun.put(piece.array(), in.position(), in.remaining());
    }
    if (!isLast) {
      return true;
    }
    ByteBuffer batch = begun == null ? in : Batches.open(begun.written());
    begun = null;
    synchronized (rules) {
      return apply(batch);
    }
  }

  private boolean apply(ByteBuffer batch) {
    Arcs left = stream.isEmpty() ? live : rules.liveArcsOf(stream);
    if (left == null) {
      return false;
    }
    lost = live.equals(left) ? Arcs.NONE : live.without(left);
    if (!lost.isEmpty() && !sparesLostArcs(batch)) {
      return false;
    }
    while (batch.hasRemaining()) {
      Kind kind = Kind.of(batch.get());
      long position = Integer.toUnsignedLong(batch.getInt());
      if (!apply(kind, position, Batches.getRun(batch), Batches.getRun(batch))) {
        return false;
      }
    }
    return !stream.isEmpty();
  }

  /**
   * For a stream that has lost arcs to a new owner. A batch that has a change to one of them is
   * refused before any of it is applied, or a transaction could be left half done.
   */
  private boolean sparesLostArcs(ByteBuffer batch) {
    for (ByteBuffer in = batch.duplicate(); in.hasRemaining(); ) {
      Kind kind = Kind.of(in.get());
      long position = Integer.toUnsignedLong(in.getInt());
      Slice first = Batches.getRun(in);
      Slice second = Batches.getRun(in);
      if (kind == Kind.ARCS) {
        return Batches.arcsIn(first).and(lost).isEmpty();
      }
      if (kind != Kind.CHANGE || (lost.contains(position) && !second.equals(Journal.USED))) {
        return false;
      }
    }
    return true;
  }

  private boolean apply(Kind kind, long position, Slice first, Slice second) {
    if (stream.isEmpty() != (kind == Kind.HELLO)) {
      return false;
    }
    switch (kind) {
      case HELLO -> {
        List<String> names = Splitter.on(' ').splitToList(first.toString());
        owner = names.get(1);
        stream =
            rules.open(names.get(0), owner, second.toString(), System.nanoTime())
                ? names.get(0)
                : "";
        return !stream.isEmpty();
      }
      case ARCS -> {
        live = Batches.arcsIn(first);
        lost = Arcs.NONE;
        return rules.carry(stream, live, host.ring(), System.nanoTime());
      }
      case CHANGE -> {
        if (!live.contains(position)) {
          return false;
        }
        if (!lost.contains(position)) {
          shelf.apply(first, second);
        }
      }
      case FLUSH_ALL -> shelf.flush(Batches.arcsIn(first).and(live), null);
      case FLUSH_PREFIXES -> shelf.flush(Batches.arcsIn(first).and(live), runsIn(second));
      case DELAYED_FLUSHES -> shelf.noteDelayedFlushes(stream, first);
    }
    return true;
  }

  private static Set<Slice> runsIn(Slice bytes) {
    Set<Slice> runs = new HashSet<>();
    for (ByteBuffer in = Batches.open(bytes); in.hasRemaining(); ) {
      runs.add(Batches.getRun(in).copy());
    }
    return runs;
  }
}
