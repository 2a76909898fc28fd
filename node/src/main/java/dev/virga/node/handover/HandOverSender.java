package dev.virga.node.handover;

import dev.virga.cluster.membership.Offer;
import dev.virga.engine.api.Expiry;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.store.Engine;
import dev.virga.protocol.io.Output;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Items that this node has given up, and keeps hidden until their new owner has pulled them. Each
 * is removed as it is sent, so it is given exactly once. Thread-safe.
 */
final class HandOverSender {
  private static final int KEYS_PER_SCAN = Store.PREFETCHED_KEYS;

  /** A batch ends after this many pages even if it is empty, since it holds up an event loop. */
  private static final int MAX_SCANS_PER_BATCH = 16;

  private static final int MAX_BATCH_BYTES = 256 << 10;
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(10);

  final Offer offer;

  private final Engine engine;
  private final Store store;
  private final Predicate<Slice> offered;
  private final HandOverProgress progress;
  private final Function<Slice, Expiry> pendingFlushOf;
  private final ArrayDeque<Slice> urgent = new ArrayDeque<>();
  private final ArrayDeque<Slice> scanned = new ArrayDeque<>();
  private Output runs = new Output();
  private long cursor;
  private boolean scanIsOver;
  private boolean hasMetReceiver;

  /** Of the first urgent key, whose item has been sent up to here. */
  private int nextRank;

  private volatile boolean receiverKnowsFlushes;
  private volatile long itemsLeft;
  private volatile long pulledAtNanos = System.nanoTime();

  HandOverSender(
      Offer offer,
      Engine engine,
      long estimatedItems,
      HandOverProgress progress,
      Function<Slice, Expiry> pendingFlushOf) {
    this.pendingFlushOf = pendingFlushOf;
    this.offer = offer;
    this.engine = engine;
    this.store = engine.openStore();
    this.offered = RingKeys.within(offer.arcs(), offer.shardKeys());
    this.itemsLeft = estimatedItems;
    this.progress = progress;
  }

  /** An estimate, but never 0 before the end. */
  long itemsLeft() {
    return Math.max(1, itemsLeft);
  }

  /** True the first time only. */
  synchronized boolean meetReceiver() {
    boolean isFirst = !hasMetReceiver;
    hasMetReceiver = true;
    return isFirst;
  }

  /**
   * Otherwise, as for a node of the first release, each item takes its flush along as an expiry.
   */
  void noteThatReceiverKnowsFlushes() {
    receiverKnowsFlushes = true;
  }

  boolean receiverKnowsFlushes() {
    return receiverKnowsFlushes;
  }

  /** Whether the receiver has stopped asking. */
  boolean isForsaken() {
    return System.nanoTime() - pulledAtNanos > PATIENCE_NANOS;
  }

  /** Writes the next batch, and returns its state. */
  synchronized Pull.State pull(Pull.Request request, Output out) {
    pulledAtNanos = System.nanoTime();
    request.wanted().forEach(this::want);

    int streamBytes = Math.min(request.streamBytes(), MAX_BATCH_BYTES);
    int guessesMet = 0;
    int scans = 0;
    runs.clear();
    while (runs.length() < MAX_BATCH_BYTES) {
      if (!urgent.isEmpty()) {
        addPart();
      } else if (guessesMet < request.guesses().size()) {
        want(request.guesses().get(guessesMet++));
      } else if (runs.length() >= streamBytes) {
        break;
      } else if (!scanned.isEmpty()) {
        urgent.add(scanned.remove());
      } else if (scanIsOver || scans++ == MAX_SCANS_PER_BATCH) {
        break;
      } else {
        scan();
      }
    }
    boolean done = runs.length() == 0 && scanIsOver && scanned.isEmpty();
    Pull.State state =
        !urgent.isEmpty() ? Pull.State.URGENT : done ? Pull.State.DONE : Pull.State.MORE;
    Pull.Batch.write(out, state, itemsLeft(), guessesMet, runs.written());
    if (runs.length() > 2 * MAX_BATCH_BYTES) {
      runs = new Output(); // It has grown for one large value.
    }
    return state;
  }

  private void want(Slice key) {
    if (offered.test(key)) {
      urgent.add(key.copy());
    }
  }

  private void addPart() {
    Slice key = urgent.element();
    Expiry atLatest = receiverKnowsFlushes ? Expiry.NEVER : pendingFlushOf.apply(key);
    Transfers.Part part =
        store.transfers().take(key, nextRank, MAX_BATCH_BYTES - runs.length(), atLatest);
    boolean isLast = part == null || part.nextRank() < 0;
    nextRank = part == null || isLast ? 0 : part.nextRank();
    if (isLast) {
      urgent.remove();
    }
    if (part == null) {
      return;
    }
    Pull.putRun(runs, key);
    Pull.putRun(runs, part.bytes());
    itemsLeft = itemsLeft() - (isLast ? 1 : 0);
    progress.count(isLast, key.length() + part.bytes().length());
  }

  private void scan() {
    ScanPage<KeyInfo> page = engine.scanKeys(cursor, KEYS_PER_SCAN);
    for (KeyInfo item : page.entries()) {
      if (offered.test(item.key())) {
        scanned.add(item.key());
      }
    }
    cursor = page.nextCursor();
    scanIsOver = cursor == 0;
  }
}
