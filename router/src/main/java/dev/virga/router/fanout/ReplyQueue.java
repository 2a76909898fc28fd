package dev.virga.router.fanout;

import dev.virga.engine.api.Slice;
import dev.virga.router.backend.Backends;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.RequestCounts;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One client's requests that are with the nodes. It sends their replies in order, and limits how
 * many there may be.
 *
 * <p>A link is shared, so its replies must be taken whether or not their client reads. The only way
 * to bound them is not to ask for too much. So the window of keys in flight starts small, doubles
 * with each round trip, and is kept narrow for a client whose values are large. A reply that is
 * very large stays parked on its node until it is first in line, and is then fetched as it is read.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Its timers are never cancelled.
public final class ReplyQueue {
  private static final int INITIAL_WINDOW = 32;
  private static final int MAX_WINDOW = 1024;

  /** What a full window of this client's values may come to. */
  private static final int WINDOW_BYTES = 16 << 20;

  /** No request is sent while this much is held in requests and early replies. */
  private static final int MAX_HELD_BYTES = 1 << 20;

  /** Holding less is not worth an entry in the shared budget. */
  private static final int TRIVIAL_BYTES = 4 << 10;

  private static final int LINE_BYTES = 128;

  /** Well under the time for which a node keeps a reply that nobody asks for. */
  private static final long RENEWAL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  public final Backends backends;
  final @Nullable DoubleConsumer fanOutWidths;

  /** Whether the client speaks RESP3 just now. */
  public boolean resp3;

  /** While one is set, it gets the calls that would go to the links. */
  @Nullable SplitTransaction gathering;

  private final ClientConnection connection;
  private final ArrayDeque<Exchange> exchanges = new ArrayDeque<>();
  private int window = INITIAL_WINDOW;
  private RequestCounts.@Nullable Stopwatch stopwatch;
  private int keysInFlight;
  private long heldBytes;
  private final Pace pace = new Pace();
  private boolean nextIsPaced;
  private int parkedReplies;
  private boolean hasParked;
  private long renewedAtNanos;
  private boolean advancing;
  private boolean retryScheduled;

  public ReplyQueue(
      Backends backends, ClientConnection connection, @Nullable DoubleConsumer fanOutWidths) {
    this.backends = backends;
    this.fanOutWidths = fanOutWidths;
    this.connection = connection;
  }

  public boolean isEmpty() {
    return exchanges.isEmpty();
  }

  public boolean isFull() {
    return keysInFlight >= window
        || pace.isFull()
        || parkedReplies > 0
        || heldBytes >= MAX_HELD_BYTES
        || (heldBytes > TRIVIAL_BYTES && isMemoryShort());
  }

  public int window() {
    return window;
  }

  public long heldBytes() {
    return heldBytes > TRIVIAL_BYTES ? heldBytes : 0;
  }

  /** Has a request's time run until the next exchange is written. */
  public void timeNext(RequestCounts.@Nullable Stopwatch started) {
    if (started != null) {
      stopwatch = started;
    }
  }

  /** Has the next exchange count in the client's {@link Pace}. */
  public void expectLongWork() {
    nextIsPaced = true;
    connection.expectLongWork();
  }

  /** To be called when the client has no more to send. */
  public void noteInputEnd() {
    if (exchanges.isEmpty()) {
      pace.idle();
    }
  }

  /** Must come before the exchange asks any node, since a call can fail at once. */
  void add(Exchange exchange) {
    exchange.stopwatch = stopwatch;
    stopwatch = null;
    if (nextIsPaced) {
      nextIsPaced = false;
      exchange.pacedSinceNanos = System.nanoTime() | 1;
      pace.sent();
    }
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
    if (!admit(exchange, reply.length())) {
      return null;
    }
    return completesIt && isNextToLeave(exchange) ? reply : reply.copy();
  }

  /** Charges an exchange for a node's reply. False if there is no room for it. */
  boolean admit(Exchange exchange, int bytes) {
    // A one-line reply is always taken, or a write that succeeded would look as if it had failed.
    if (!connection.isOpen() || (bytes > LINE_BYTES && !connection.reserve(bytes))) {
      return false;
    }
    exchange.heldBytes += bytes;
    heldBytes += bytes;
    return true;
  }

  boolean isNextToLeave(Exchange exchange) {
    return exchange.equals(exchanges.peek());
  }

  /** Reserves memory that an exchange holds until it is written. */
  boolean reserve(Exchange exchange, long bytes) {
    boolean granted = connection.reserve(bytes);
    if (granted) {
      exchange.heldBytes += bytes;
      heldBytes += bytes;
    }
    return granted;
  }

  boolean isMemoryShort() {
    return backends.loop.budget.isTight();
  }

  /** Has {@link #advance} called in a moment, unless the wait for memory has been too long. */
  boolean retrySoon(long sinceNanos) {
    if (System.nanoTime() - sinceNanos > ClientConnection.ROOM_WAIT_NANOS) {
      return false;
    }
    if (!retryScheduled) {
      retryScheduled = true;
      backends.loop.after(
          RETRY_NANOS,
          () -> {
            retryScheduled = false;
            advance();
          });
    }
    return true;
  }

  /** A buffer to fetch into: of the size wanted, or the least that will do if memory is short. */
  byte[] newBuffer(Exchange.Part part, int wanted, int least) {
    if (!isMemoryShort() && reserve(part.exchange(), wanted)) {
      return new byte[wanted];
    }
    part.exchange().heldBytes += least;
    heldBytes += least;
    return new byte[least];
  }

  void noteAnswered(Exchange exchange) {
    if (exchange.pacedSinceNanos != 0) {
      pace.answered(System.nanoTime() - exchange.pacedSinceNanos);
    }
  }

  void noteParked() {
    parkedReplies++;
    if (!hasParked) {
      hasParked = true;
      connection.whenClosed(() -> backends.loop.after(0, this::advance));
    }
  }

  /** If not, {@link #advance} is called when it can. */
  boolean clientCanTakeMore() {
    boolean backedUp = connection.isBackedUp();
    if (backedUp) {
      connection.whenWritable(this::advance);
    }
    return !backedUp;
  }

  /** Sends the replies that are complete and have none before them. */
  void advance() {
    if (advancing) {
      return; // A fetch has failed at once, and its sender will see that.
    }
    advancing = true;
    try {
      writeCompleteReplies();
    } finally {
      advancing = false;
    }
    connection.resumeSoon();
  }

  private void writeCompleteReplies() {
    for (Exchange next = exchanges.peek();
        next != null && next.isComplete() && write(next);
        next = exchanges.peek()) {
      exchanges.remove();
      keysInFlight -= next.keys;
      heldBytes -= next.heldBytes;
      adaptWindow(next);
      if (next.stopwatch != null) {
        next.stopwatch.stop();
      }
    }
  }

  /** Tells whether the exchange is over. */
  private boolean write(Exchange exchange) {
    boolean over = true;
    try {
      if (exchange.parkedBytes == 0 || connection.isOpen()) {
        over = exchange.write(connection.out());
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      connection.fail(e); // Not the link's fault, whose thread of control this is.
    }
    if (exchange.parkedBytes > 0) {
      if (over) {
        parkedReplies -= exchange.parkedReplies().size();
        exchange.parkedReplies().forEach(ReplyStream::close);
      }
      renewParkedReplies();
    }
    return over;
  }

  /** While the client reads one, the others must not look abandoned to their nodes. */
  private void renewParkedReplies() {
    long now = System.nanoTime();
    if (parkedReplies > 1 && Math.abs(now - renewedAtNanos) > RENEWAL_NANOS) {
      renewedAtNanos = now;
      exchanges.forEach(exchange -> exchange.parkedReplies().forEach(ReplyStream::renew));
    }
  }

  private void adaptWindow(Exchange done) {
    window = Math.min(window + done.keys, MAX_WINDOW);
    long bytes = Math.max(done.heldBytes, done.parkedBytes);
    if (bytes * window > (long) WINDOW_BYTES * done.keys) {
      window = (int) Math.max(1, (long) WINDOW_BYTES * done.keys / bytes);
    }
  }
}
