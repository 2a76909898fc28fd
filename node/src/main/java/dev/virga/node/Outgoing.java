package dev.virga.node;

import dev.virga.cluster.Offer;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Transfers;
import dev.virga.engine.store.Engine;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/**
 * Items that this node has given up, and keeps hidden until their new owner has pulled them. Each
 * is removed as it is sent, so it is given exactly once. Thread-safe.
 */
final class Outgoing {
  private static final int KEYS_PER_SCAN = 512;

  /** A batch ends after this many pages even if it is empty, so that no pull takes long. */
  private static final int MAX_SCANS_PER_BATCH = 16;

  private static final int MAX_BATCH_BYTES = 256 << 10;
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(10);

  final Offer offer;

  private final Engine engine;
  private final Transfers transfers;
  private final Predicate<Slice> offered;
  private final HandOverProgress progress;
  private final ArrayDeque<Slice> urgent = new ArrayDeque<>();
  private final ArrayDeque<Slice> scanned = new ArrayDeque<>();
  private long cursor;
  private boolean scanIsOver;

  /** Of the first urgent key, whose item has been sent up to here. */
  private int nextRank;

  private volatile long itemsLeft;
  private volatile long pulledAtNanos = System.nanoTime();

  Outgoing(Offer offer, Engine engine, long estimatedItems, HandOverProgress progress) {
    this.offer = offer;
    this.engine = engine;
    this.transfers = engine.openStore().transfers();
    this.offered = RingKeys.within(offer.arcs(), offer.shardKeys());
    this.itemsLeft = estimatedItems;
    this.progress = progress;
  }

  /** An estimate, but never 0 before the end. */
  long itemsLeft() {
    return Math.max(1, itemsLeft);
  }

  /** Whether the receiver has stopped asking. */
  boolean isForsaken() {
    return System.nanoTime() - pulledAtNanos > PATIENCE_NANOS;
  }

  synchronized Pull.Batch pull(Pull.Request request) {
    pulledAtNanos = System.nanoTime();
    request.wanted().stream().filter(offered).map(Slice::copy).forEach(urgent::add);
    List<Slice> batch = new ArrayList<>();
    int streamBytes = Math.min(request.streamBytes(), MAX_BATCH_BYTES);
    int scans = 0;
    for (int bytes = 0; bytes < (urgent.isEmpty() ? streamBytes : MAX_BATCH_BYTES); ) {
      if (!urgent.isEmpty()) {
        bytes += sendPart(batch, MAX_BATCH_BYTES - bytes);
      } else if (!scanned.isEmpty()) {
        urgent.add(scanned.remove());
      } else if (scanIsOver || scans++ == MAX_SCANS_PER_BATCH) {
        break;
      } else {
        scan();
      }
    }
    boolean done = batch.isEmpty() && scanIsOver && scanned.isEmpty();
    return new Pull.Batch(
        !urgent.isEmpty() ? Pull.State.URGENT : done ? Pull.State.DONE : Pull.State.MORE,
        itemsLeft(),
        batch);
  }

  private int sendPart(List<Slice> batch, int aboutBytes) {
    Slice key = urgent.element();
    Transfers.Part part = transfers.take(key, nextRank, aboutBytes);
    boolean isLast = part == null || part.nextRank() < 0;
    nextRank = part == null || isLast ? 0 : part.nextRank();
    if (isLast) {
      urgent.remove();
    }
    if (part == null) {
      return 0;
    }
    batch.add(key);
    batch.add(part.bytes());
    itemsLeft = itemsLeft() - (isLast ? 1 : 0);
    progress.count(isLast, key.length() + part.bytes().length());
    return key.length() + part.bytes().length();
  }

  private void scan() {
    ScanPage<KeyInfo> page = engine.scanKeys(cursor, KEYS_PER_SCAN);
    page.entries().stream().map(KeyInfo::key).filter(offered).forEach(scanned::add);
    cursor = page.nextCursor();
    scanIsOver = cursor == 0;
  }
}
