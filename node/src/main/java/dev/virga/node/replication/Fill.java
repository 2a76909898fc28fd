package dev.virga.node.replication;

import dev.virga.cluster.ring.Arcs;
import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.Slice;
import dev.virga.engine.store.Engine;
import dev.virga.engine.transfer.CopyReader;
import dev.virga.node.handover.RingKeys;
import java.util.ArrayDeque;

/** Queues the items of some arcs for a new backup, a little at a time. For one thread. */
final class Fill implements AutoCloseable {
  private static final int KEYS_PER_SCAN = 256;
  private static final int MAX_SCANS_PER_STEP = 8;
  private static final int BYTES_PER_STEP = 128 << 10;

  private final Arcs arcs;
  private final Engine engine;
  private final CopyReader reader;
  private final boolean shardKeys;
  private final Sink sink;
  private final ArrayDeque<Slice> keys = new ArrayDeque<>();
  private long cursor;
  private boolean scanIsOver;
  private long bytes;

  /** Is given each part under its item's lock. */
  interface Sink {
    void accept(long position, Slice key, Slice part);
  }

  Fill(Arcs arcs, boolean shardKeys, Engine engine, Sink sink) {
    this.arcs = arcs;
    this.shardKeys = shardKeys;
    this.engine = engine;
    this.reader = engine.copies().openReader();
    this.sink = sink;
  }

  boolean isOver() {
    return scanIsOver && keys.isEmpty();
  }

  /** Returns how many bytes it has queued. */
  long step() {
    bytes = 0;
    for (int scans = 0; bytes < BYTES_PER_STEP && !isOver() && scans < MAX_SCANS_PER_STEP; ) {
      Slice key = keys.peek();
      if (key == null) {
        scan();
        scans++;
      } else if (!reader.read(key, part -> pass(key, part))) {
        keys.remove();
      }
    }
    return bytes;
  }

  @Override
  public void close() {
    reader.close();
  }

  private void pass(Slice key, Slice part) {
    bytes += key.length() + part.length();
    sink.accept(RingKeys.positionOf(key, shardKeys), key, part);
  }

  private void scan() {
    ScanPage<KeyInfo> page = engine.scanKeys(cursor, KEYS_PER_SCAN);
    page.entries().stream()
        .map(KeyInfo::key)
        .filter(RingKeys.within(arcs, shardKeys))
        .forEach(keys::add);
    cursor = page.nextCursor();
    scanIsOver = cursor == 0;
  }
}
