package dev.virga.node.handover;

import dev.virga.cluster.membership.Offer;
import dev.virga.cluster.ring.Arcs;
import dev.virga.cluster.ring.KetamaHash;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Transfers;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.Printable;
import dev.virga.protocol.text.reply.ElementLines;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.transport.link.NodeSocket;
import dev.virga.transport.security.Security;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Pulls the items of arcs that this node has taken over, on a thread of its own.
 *
 * <p>The keys that requests wait for and the steady stream of all others share one connection, and
 * are stored in the order in which they arrive. So once a key has been fetched, its item is either
 * here or never coming, and nothing that is written or deleted afterwards can be overwritten. If
 * the connection fails it is never made again, and what has not arrived is a miss.
 */
public final class HandOverReceiver {
  private static final Logger log = LoggerFactory.getLogger(HandOverReceiver.class);

  public static final int MAX_GUESSES = 256;

  private static final Duration TIMEOUT = Duration.ofSeconds(2);
  private static final int MAX_REQUEST_BYTES = 64 << 10;

  /** A waiting request is behind at most one batch of the stream, so those are short. */
  private static final int PACED_BATCH_BYTES = 32 << 10;

  private static final int UNPACED_BATCH_BYTES = 256 << 10;

  /** The login can be renewed only between streaks, when no batch is owed or held. */
  private static final int MAX_STREAK_BYTES = 16 << 20;

  /** The giver takes a longer silence for a failure. */
  private static final long MAX_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** A connection has one at a time, which bounds the queue. */
  private record Fetch(List<Slice> keys, List<Slice> guesses, CompletableFuture<Set<Slice>> done) {}

  private final Offer offer;
  private final HandOver handOver;
  private final Security security;
  private final Store store;
  private final KetamaHash hash = new KetamaHash();
  private final BlockingQueue<Fetch> fetches = new LinkedBlockingQueue<>();
  private final List<Fetch> underWay = new ArrayList<>();

  /** What may still be stored. Changed only under the hand-over's lock. */
  private volatile Arcs arcs;

  /** A collection of which only some parts are here. */
  private volatile @Nullable Slice partial;

  private boolean giverIsDone;
  private int guessesMet;
  private volatile long itemsLeft = 1;
  private volatile boolean ended;

  HandOverReceiver(Offer offer, Arcs arcs, HandOver handOver, Store store, Security security) {
    this.offer = offer;
    this.arcs = arcs;
    this.handOver = handOver;
    this.store = store;
    this.security = security;
  }

  void start() {
    Thread thread = new Thread(this::run, "virga-handover");
    thread.setDaemon(true);
    thread.start();
  }

  public boolean covers(long position) {
    return arcs.contains(position);
  }

  long itemsLeft() {
    return itemsLeft;
  }

  /** An item that is here in full has been pulled already, or was stored after its key had been. */
  public boolean mayStillBring(Slice key, Store own) {
    return own.items().attributes(key) == null || key.equals(partial);
  }

  /**
   * Completes once these keys' items are here, or are never coming. The guesses come along if there
   * is room, and the result has the guessed keys of which the same is true.
   */
  public CompletableFuture<Set<Slice>> fetch(List<Slice> keys, List<Slice> guesses) {
    Fetch fetch = new Fetch(keys, guesses, new CompletableFuture<>());
    fetches.add(fetch);
    if (ended) {
      fetch.done().complete(Set.of());
    }
    return fetch.done();
  }

  /** Gives up what lies outside these arcs, for good. The caller holds the hand-over's lock. */
  void restrictTo(Arcs kept) {
    arcs = arcs.and(kept);
    Slice incomplete = partial;
    if (incomplete != null && !arcs.contains(positionOf(incomplete))) {
      dropPartial(); // Or it would be offered to the next owner as if it were whole.
    }
  }

  private void run() {
    boolean complete = false;
    boolean knowsFlushes = false;
    try (NodeSocket socket = new NodeSocket(offer.from(), TIMEOUT, security)) {
      // Before any request for these arcs can run, so none falls due unseen.
      handOver.flushes.inherit(FlushOrders.ask(socket, offer.id()), arcs, Long.MIN_VALUE);
      knowsFlushes = true;
      // A read that was let through just before, as a sure miss, must not meet half a collection.
      handOver.awaitAdmittedRequests();
      complete = pullAll(socket);
    } catch (IOException | InterruptedException | RuntimeException | OutOfMemoryError e) {
      log.warn(
          "The hand-over from {} failed, so the rest of its keys will miss: {}",
          offer.from(),
          e.toString());
    } finally {
      if (!knowsFlushes) {
        handOver.inquireAboutFlushes(arcs);
      }
      synchronized (handOver) {
        dropPartial();
        arcs = Arcs.NONE;
      }
      ended = true;
      Stream.concat(underWay.stream(), fetches.stream())
          .forEach(fetch -> fetch.done().complete(Set.of()));
      handOver.ended(this, complete);
    }
  }

  private boolean pullAll(NodeSocket socket) throws IOException, InterruptedException {
    long streamAtNanos = System.nanoTime();
    while (!arcs.isEmpty()) {
      Fetch first = fetches.poll(streamAtNanos - System.nanoTime(), TimeUnit.NANOSECONDS);
      if (first != null) {
        underWay.add(first);
        fetches.drainTo(underWay);
        pullWanted(socket);
      }
      long start = System.nanoTime();
      if (giverIsDone) {
        return true;
      }
      if (start - streamAtNanos >= 0) {
        long rate = handOver.bytesPerSecond();
        long bytes =
            pull(
                socket, Pull.Request.ofStream(rate == 0 ? UNPACED_BATCH_BYTES : PACED_BATCH_BYTES));
        if (bytes < 0) {
          return true;
        }
        streamAtNanos =
            start
                + (rate == 0
                    ? 0
                    : Math.min(TimeUnit.SECONDS.toNanos(bytes) / rate, MAX_PAUSE_NANOS));
      }
    }
    return false;
  }

  private void pullWanted(NodeSocket socket) throws IOException {
    List<Slice> keys = underWay.stream().flatMap(fetch -> fetch.keys().stream()).toList();
    List<Slice> guesses =
        underWay.stream().flatMap(fetch -> fetch.guesses().stream()).limit(MAX_GUESSES).toList();
    guessesMet = 0;
    for (int from = 0, to = 0; from < keys.size(); from = to) {
      for (int bytes = 0; to < keys.size() && bytes < MAX_REQUEST_BYTES; to++) {
        bytes += keys.get(to).length() + Integer.BYTES;
      }
      List<Slice> along = to == keys.size() ? guesses : List.of();
      if (pull(socket, new Pull.Request(0, keys.subList(from, to), along)) < 0) {
        giverIsDone = true;
        break;
      }
    }
    Set<Slice> met = Set.copyOf(guesses.subList(0, guessesMet));
    underWay.forEach(fetch -> fetch.done().complete(met));
    underWay.clear();
  }

  /**
   * Asks until nothing urgent is left; and at full pace, until a request waits. The giver makes the
   * next batch while this one is being stored. Returns the bytes that came, or -1 at the end.
   */
  private long pull(NodeSocket socket, Pull.Request first) throws IOException {
    long bytes = 0;
    socket.renewLogin();
    send(socket, offer.id(), first);
    while (true) {
      Slice reply = socket.receive(ReplyShape.VALUES);
      List<Slice> data = ElementLines.of(reply, ReplyShape.VALUES);
      if (data.isEmpty()) {
        throw new IOException(Printable.of(Slice.of(reply.toString().strip())));
      }
      Pull.Batch batch = Pull.Batch.decode(data.get(0));
      boolean streamsOn =
          first.streamBytes() > 0
              && handOver.bytesPerSecond() == 0
              && bytes < MAX_STREAK_BYTES
              && fetches.isEmpty()
              && !arcs.isEmpty();
      boolean asksAgain =
          batch.state() == Pull.State.URGENT || (batch.state() == Pull.State.MORE && streamsOn);
      if (asksAgain) {
        send(socket, offer.id(), Pull.Request.ofStream(streamsOn ? UNPACED_BATCH_BYTES : 0));
      }
      store(batch);
      guessesMet += batch.guessesMet();
      bytes += reply.length();
      if (!asksAgain) {
        return batch.state() == Pull.State.DONE ? -1 : bytes;
      }
    }
  }

  static void send(NodeSocket socket, String offer, Pull.Request request) throws IOException {
    Slice encoded = request.encode();
    socket.send(
        new Output()
            .line("cluster pull " + offer + " " + encoded.length())
            .put(encoded)
            .endLine()
            .written());
  }

  private void store(Pull.Batch batch) {
    List<Slice> keysAndParts = batch.keysAndParts();
    for (int i = 0; i < keysAndParts.size(); i += 2) {
      if (i % (2 * Store.PREFETCHED_KEYS) == 0) {
        prefetchFrom(i, keysAndParts);
      }
      synchronized (handOver) {
        store(keysAndParts.get(i), keysAndParts.get(i + 1));
      }
    }
    itemsLeft = batch.itemsLeft();
    if (batch.state() != Pull.State.URGENT) {
      synchronized (handOver) {
        dropPartial(); // The giver lost it midway, to eviction or a flush.
      }
    }
  }

  private void prefetchFrom(int from, List<Slice> keysAndParts) {
    List<Slice> keys = new ArrayList<>(Store.PREFETCHED_KEYS);
    for (int i = from; i < keysAndParts.size() && keys.size() < Store.PREFETCHED_KEYS; i += 2) {
      keys.add(keysAndParts.get(i));
    }
    store.prefetch(keys);
  }

  private void store(Slice key, Slice part) {
    if (!key.equals(partial)) {
      dropPartial();
    }
    long position = positionOf(key);
    if (arcs.contains(position)) {
      partial = key.copy();
      Transfers.Progress progress =
          handOver.flushes.admit(
              key, position, atLatest -> store.transfers().put(key, part, atLatest));
      partial = progress == Transfers.Progress.NEEDS_MORE ? partial : null;
      handOver.progress.count(
          progress == Transfers.Progress.COMPLETE, key.length() + part.length());
    }
  }

  private void dropPartial() {
    Slice key = partial;
    if (key != null) {
      store.items().delete(key);
      partial = null;
    }
  }

  private long positionOf(Slice key) {
    return hash.of(key.array(), key.offset(), key.length(), offer.shardKeys());
  }
}
