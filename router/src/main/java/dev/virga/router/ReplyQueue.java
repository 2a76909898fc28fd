package dev.virga.router;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.Operation;
import dev.virga.transport.ClientConnection;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * One client's requests that are with the nodes. It sends their replies in order, and limits how
 * many there may be.
 *
 * <p>A link is shared, so its replies must be taken whether or not their client reads. The only way
 * to bound them is not to ask for too much. So the window of keys in flight starts small, doubles
 * with each round trip, and is kept narrow for a client whose values are large.
 */
final class ReplyQueue {
  private static final int INITIAL_WINDOW = 32;
  private static final int MAX_WINDOW = 1024;

  /** What a full window of this client's values may come to. */
  private static final int WINDOW_BYTES = 16 << 20;

  /** No request is sent while this much is held in requests and early replies. */
  private static final int MAX_HELD_BYTES = 1 << 20;

  /** Holding less is not worth an entry in the shared budget. */
  private static final int TRIVIAL_BYTES = 4 << 10;

  private static final int LINE_BYTES = 128;

  /** A request that is being timed. */
  record Stopwatch(Operation operation, long startNanos) {}

  final RouterWorker worker;

  private final ClientConnection connection;
  private final ArrayDeque<Exchange> exchanges = new ArrayDeque<>();
  private int window = INITIAL_WINDOW;
  private @Nullable Stopwatch stopwatch;
  private int keysInFlight;
  private long heldBytes;

  ReplyQueue(RouterWorker worker, ClientConnection connection) {
    this.worker = worker;
    this.connection = connection;
  }

  boolean isEmpty() {
    return exchanges.isEmpty();
  }

  boolean isFull() {
    return keysInFlight >= window
        || heldBytes >= MAX_HELD_BYTES
        || (heldBytes > TRIVIAL_BYTES && worker.router.listener.budget().isTight());
  }

  int window() {
    return window;
  }

  long heldBytes() {
    return heldBytes > TRIVIAL_BYTES ? heldBytes : 0;
  }

  /** Counts a request. If it is one to time, the time runs until the next exchange is written. */
  void noteArrival(Operation operation) {
    if (worker.requests.countRequest(operation) && worker.router.metrics != null) {
      stopwatch = new Stopwatch(operation, System.nanoTime());
    }
  }

  /** Must come before the exchange asks any node, since a call can fail at once. */
  void add(Exchange exchange) {
    exchange.stopwatch = stopwatch;
    stopwatch = null;
    exchanges.add(exchange);
    keysInFlight += exchange.keys;
    heldBytes += exchange.heldBytes;
  }

  /**
   * Makes a node's reply last until its exchange is written.
   *
   * @return null if there is no room for it
   */
  @Nullable Slice keep(Exchange exchange, Slice reply, boolean completesIt) {
    // A one-line reply is always taken, or a write that succeeded would look as if it had failed.
    if (!connection.isOpen()
        || (reply.length() > LINE_BYTES && !connection.reserve(reply.length()))) {
      return null;
    }
    exchange.heldBytes += reply.length();
    heldBytes += reply.length();
    return completesIt && exchange.equals(exchanges.peek()) ? reply : reply.copy();
  }

  /** Sends the replies that are complete and have none before them. */
  void advance() {
    for (Exchange next = exchanges.peek();
        next != null && next.isComplete();
        next = exchanges.peek()) {
      exchanges.remove();
      keysInFlight -= next.keys;
      heldBytes -= next.heldBytes;
      adaptWindow(next);
      if (next.stopwatch != null) {
        requireNonNull(worker.router.metrics)
            .metrics
            .recordLatency(
                next.stopwatch.operation(), System.nanoTime() - next.stopwatch.startNanos());
      }
      try {
        next.writeReply(connection.out());
      } catch (RuntimeException | OutOfMemoryError e) {
        connection.fail(e); // Not the link's fault, whose thread of control this is.
      }
    }
    connection.resumeSoon();
  }

  private void adaptWindow(Exchange done) {
    window = Math.min(window + done.keys, MAX_WINDOW);
    if (done.heldBytes * window > (long) WINDOW_BYTES * done.keys) {
      window = (int) Math.max(1, (long) WINDOW_BYTES * done.keys / done.heldBytes);
    }
  }
}
