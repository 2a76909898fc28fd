package dev.virga.node.replication;

import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import java.util.BitSet;
import java.util.concurrent.locks.Condition;

/** What one backup has yet to confirm. Guarded by the lock of its {@link ChangeLog}. */
final class Backlog {
  static final long NEVER = Long.MAX_VALUE;

  private static final int KEPT_BYTES = 1 << 20;
  private static final int POSITION_MASK = (1 << 16) - 1;

  /** Records that go together. */
  static final class Batch {
    Output records = new Output();

    /** The number of the first record that replies wait for. */
    long firstAwaited = NEVER;

    /** The positions of those records, by their low bits. */
    private final BitSet positions = new BitSet();

    private int largestRecord;

    private void clear() {
      largestRecord = 0;
      records = records.length() > KEPT_BYTES ? new Output() : records.clear();
      firstAwaited = NEVER;
      positions.clear();
    }
  }

  /** Signalled when its sender has something to do. */
  final Condition hasWork;

  Arcs streamed = Arcs.NONE;
  Arcs counted = Arcs.NONE;

  /** What was streamed when the last batch was taken. */
  Arcs announced = Arcs.NONE;

  Batch queued = new Batch();
  Batch sent = new Batch();
  boolean isSending;
  boolean isBroken;

  /** Whether its sender waits for a group of changes to end. */
  boolean wantsBatch;

  /** Requests that enter from this number on do not wait for it, and are refused its keys. */
  long stalledAt = NEVER;

  int silentTicks;

  /** With more queued, beside its largest record, the stream is broken off. */
  long limitBytes = Batches.MAX_QUEUED_BYTES;

  Backlog(Condition hasWork) {
    this.hasWork = hasWork;
  }

  void put(Batches.Kind kind, long position, Slice first, Slice second) {
    isBroken |= queued.records.length() - queued.largestRecord > limitBytes;
    if (!isBroken) {
      queued.largestRecord = Math.max(queued.largestRecord, second.length());
      Batches.putRecord(queued.records, kind, position, first, second);
    }
  }

  void await(long number) {
    queued.firstAwaited = Math.min(queued.firstAwaited, number);
  }

  void noteChangeAt(long position) {
    queued.positions.set((int) position & POSITION_MASK);
  }

  boolean mayHaveChangeAt(long position) {
    int bit = (int) position & POSITION_MASK;
    return queued.positions.get(bit) || sent.positions.get(bit);
  }

  long firstAwaited() {
    return Math.min(sent.firstAwaited, queued.firstAwaited);
  }

  boolean isStalled() {
    return stalledAt != NEVER;
  }

  long bytes() {
    return (long) queued.records.length() + sent.records.length();
  }

  void beginSending() {
    Batch empty = sent;
    sent = queued;
    queued = empty;
    announced = streamed;
    isSending = true;
    wantsBatch = false;
  }

  void endSending() {
    sent.clear();
    isSending = false;
    silentTicks = 0;
  }
}
