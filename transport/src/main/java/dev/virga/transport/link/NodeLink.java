package dev.virga.transport.link;

import dev.virga.engine.api.ByteSink;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.LinkGreeting;
import dev.virga.protocol.text.reply.ParkedReply;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.SmgetIndex;
import dev.virga.transport.link.Call.Failure;
import dev.virga.transport.security.SaslLogin;
import dev.virga.transport.security.Security;
import dev.virga.transport.socket.Loop;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A pipelined connection to one node, shared by all the clients of one event loop. What they send
 * in one turn of the loop leaves in one write. Nothing is ever sent twice.
 *
 * <p>A connection that is refused or closed fails the calls on it, and the next call connects anew.
 * A timeout instead marks the node as down, and calls then fail at once. The connection stays open,
 * and the node is up again when it has answered all that it was sent, so that a write that timed
 * out is not overtaken by a later one. If it stays silent, fresh connections probe it.
 *
 * <p>To be used on its loop only.
 */
@SuppressWarnings(
    "FutureReturnValueIgnored") // Netty reports failures to the listeners and handlers.
public final class NodeLink {
  public static final int MAX_CALLS = 65_536;

  private static final long KEEP_ALIVE_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final long PROBE_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);
  private static final long PROBE_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** A call gets this much longer for each byte that crosses the link meanwhile: 50 MB/s. */
  private static final long NANOS_PER_BYTE = 20;

  /** After a pause of this process the timers run first, although the reply may long be there. */
  private static final long LAST_LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  /** Which protocols the node has said that it knows, on the present connection. */
  public enum Knowledge {
    UNTOLD,
    TEXT_AND_RESP,
    /** The meta and binary ones too. */
    MEMCACHED
  }

  private final Loop loop;
  private final InetSocketAddress address;
  private final Security security;
  private final long timeoutNanos;
  private final Consumer<Boolean> onDownChanged;
  private final ArrayDeque<Call> calls = new ArrayDeque<>();
  private final Runnable flush = this::flush;
  private final Output nowhere = new Output();

  private @Nullable LinkChannel connection;
  private @Nullable ScheduledFuture<?> timer;
  private final String name;
  private Knowledge knowledge = Knowledge.UNTOLD;
  private @Nullable Call overdue;
  private long generation;
  private long batchNanos;
  private long busyUntilNanos = System.nanoTime();
  private boolean flushScheduled;
  private boolean usedLately;
  private boolean down;
  private boolean tookNoConnection;
  private boolean probeIsDue;
  private LongSupplier reprieveNanos = () -> 0;
  private int retainers;
  private boolean closeWanted;
  private boolean closed;

  /**
   * Makes a link that connects when it is first used.
   *
   * @param marks of {@link LinkGreeting}, beside those that every link has
   * @param onDownChanged hears true when the node times out, and false when it is back
   */
  public NodeLink(
      Loop loop,
      InetSocketAddress address,
      Duration timeout,
      Security security,
      String marks,
      Consumer<Boolean> onDownChanged) {
    name =
        UUID.randomUUID()
            + LinkGreeting.MEMCACHED_MARK
            + marks
            + SmgetIndex.LINK_MARK
            + ParkedReply.LINK_SUFFIX;
    this.security = security;
    this.loop = loop;
    this.address = address;
    this.timeoutNanos = timeout.toNanos();
    this.onDownChanged = onDownChanged;
    nowhere.drainTo(ByteSink.NOWHERE);
    keepAlive();
  }

  /** Returns where the request is to be written, at once. The call may have failed already. */
  public Output send(Call call) {
    if (down || closed || calls.size() >= MAX_CALLS) {
      call.failed(down || closed ? Failure.DOWN : Failure.OVERLOADED);
      return nowhere;
    }
    usedLately = true;
    return enqueue(call);
  }

  /**
   * Whether the node has timed out or taken no connection, and not answered since. The caller then
   * sends elsewhere, so this has the node probed.
   */
  public boolean isSilent() {
    if (tookNoConnection && !down && connection == null && !probeIsDue) {
      probeIsDue = true;
      loop.after(PROBE_INTERVAL_NANOS, this::probe);
    }
    return down || tookNoConnection;
  }

  /** Once {@link #drained}, it is untold only if the node cannot be reached. */
  public Knowledge knowledge() {
    return knowledge;
  }

  /** Completes once every call that has been sent so far has ended, one way or the other. */
  public CompletableFuture<Boolean> drained() {
    Probe probe = new Probe(ReplyShape.LINE);
    send(probe).line("version");
    return probe.answered;
  }

  /** Names how much longer, from now, no call is to time out: 0 for the usual rules. */
  public void reprieveBy(LongSupplier nanosLeft) {
    reprieveNanos = nanosLeft;
  }

  /**
   * Notes that the node has done much work for a short reply. The calls behind it had to wait for
   * that, so their time starts again.
   */
  public void noteLongWork() {
    busyUntilNanos = System.nanoTime();
  }

  /** Takes effect once the link is no longer {@link #retain}ed. */
  public void close() {
    closeWanted = true;
    if (retainers == 0) {
      closed = true;
      disconnect(Failure.DOWN);
    }
  }

  /** Keeps the link open until {@link #release}, so that a reply can be fetched to its end. */
  public void retain() {
    retainers++;
  }

  public void release() {
    if (--retainers == 0 && closeWanted) {
      loop.after(0, this::close); // Not in the middle of a reply.
    }
  }

  /** For when a request may have been written only in part. */
  public void reset() {
    disconnect(Failure.UNREACHABLE);
  }

  private Output enqueue(Call call) {
    if (connection == null) {
      connection = new LinkChannel(loop, address, security, this);
      // The node then closes this link's earlier connections, and whatever they still hold.
      enqueue(new Greeting()).line("cluster link " + name + " " + ++generation);
    }
    if (!flushScheduled) {
      flushScheduled = true;
      batchNanos = System.nanoTime();
      loop.atEndOfTurn(flush);
    }
    if (timer == null) {
      timer = loop.after(timeoutNanos, this::checkDeadline);
    }
    call.sentAtNanos = batchNanos;
    call.trafficBefore = connection.trafficBytes();
    calls.add(call);
    return connection.outbound.out();
  }

  private void flush() {
    flushScheduled = false;
    if (connection != null) {
      connection.outbound.flush();
    }
  }

  /** The call that the next reply is for. */
  @Nullable Call oldestCall() {
    return calls.peek();
  }

  void oldestCallEnded() {
    calls.remove();
    if (down && calls.isEmpty()) {
      down = false;
      onDownChanged.accept(false);
    }
  }

  /** Hears from a connection that it is over. */
  void lost(LinkChannel lost, Failure failure) {
    if (lost.equals(connection)) {
      disconnect(failure);
    }
  }

  private void disconnect(Failure failure) {
    LinkChannel old = connection;
    connection = null;
    tookNoConnection = knowledge == Knowledge.UNTOLD;
    knowledge = Knowledge.UNTOLD;
    List<Call> lost = List.copyOf(calls);
    calls.clear();
    if (old != null) {
      old.close();
    }
    lost.forEach(call -> call.failed(failure));
    if (failure == Failure.REFUSED && !down) {
      // Or each request would have another handshake tried, at milliseconds apiece.
      down = true;
      onDownChanged.accept(true);
    }
    if (down && !closed) {
      loop.after(
          failure == Failure.REFUSED ? PROBE_PATIENCE_NANOS : PROBE_INTERVAL_NANOS, this::probe);
    }
  }

  private void probe() {
    probeIsDue = false;
    if (!closed) {
      enqueue(new Probe(ReplyShape.LINE)).line("version");
    }
  }

  private void checkDeadline() {
    timer = null;
    Call wasOverdue = overdue;
    overdue = null;
    Call oldest = calls.peek();
    if (oldest == null || connection == null) {
      return;
    }
    long allowed =
        (down ? PROBE_PATIENCE_NANOS : timeoutNanos)
            + (connection.trafficBytes() - oldest.trafficBefore) * NANOS_PER_BYTE;
    long now = System.nanoTime();
    long left = Math.max(oldest.sentAtNanos + allowed - now, busyUntilNanos + timeoutNanos - now);
    left = down ? left : Math.max(left, reprieveNanos.getAsLong());
    if (left <= 0 && !oldest.equals(wasOverdue)) {
      overdue = oldest;
      left = LAST_LOOK_NANOS;
    }
    if (left <= 0 && down) {
      disconnect(Failure.TIMED_OUT);
      return;
    }
    if (left <= 0) {
      giveUpOnCalls(connection);
    }
    timer = loop.after(left > 0 ? Math.min(left, timeoutNanos) : timeoutNanos, this::checkDeadline);
  }

  /** Fails the calls, and leaves in their place others that wait for the same replies. */
  private void giveUpOnCalls(LinkChannel silent) {
    down = true;
    onDownChanged.accept(true);
    for (int left = calls.size(); left > 0; left--) {
      Call call = calls.remove();
      Call standIn = call instanceof Greeting ? call : new Probe(call.shape);
      standIn.sentAtNanos = System.nanoTime();
      standIn.trafficBefore = silent.trafficBytes();
      calls.add(standIn);
      call.failed(Failure.TIMED_OUT);
    }
  }

  /** Keeps middleboxes from dropping an idle connection, and finds out early if one did. */
  private void keepAlive() {
    if (!closed) {
      if (!usedLately && !down) {
        probe();
      }
      usedLately = false;
      loop.after(KEEP_ALIVE_NANOS, this::keepAlive);
    }
  }

  /** The first call on a connection. */
  private final class Greeting extends Call {
    Greeting() {
      super(ReplyShape.LINE);
    }

    @Override
    protected void replied(Slice reply) {
      if (reply.toString().contains("unauthorized")) {
        throw new UncheckedIOException(
            new SaslLogin.Refused("it needs --user, with the rights all,cluster"));
      }
      tookNoConnection = false;
      knowledge =
          reply.equals(LinkGreeting.KNOWS_MEMCACHED)
              ? Knowledge.MEMCACHED
              : Knowledge.TEXT_AND_RESP;
    }

    @Override
    protected void failed(Failure failure) {}
  }

  /** A call that only cares whether there is an answer. */
  private static final class Probe extends Call {
    final CompletableFuture<Boolean> answered = new CompletableFuture<>();

    Probe(ReplyShape shape) {
      super(shape);
    }

    @Override
    protected void replied(Slice reply) {
      answered.complete(true);
    }

    @Override
    protected void failed(Failure failure) {
      answered.complete(false);
    }
  }
}
