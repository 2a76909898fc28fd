package dev.virga.transport.serve;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Dialect;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.text.reply.ParkedReply;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.transport.serve.Session.Pause;
import dev.virga.transport.socket.BufferBudget;
import dev.virga.transport.socket.Gate;
import dev.virga.transport.socket.Inbound;
import dev.virga.transport.socket.Loop;
import dev.virga.transport.socket.Outbound;
import dev.virga.transport.socket.Sockets;
import dev.virga.transport.socket.Spool;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client's connection: it feeds a {@link Session}, and keeps the client from taking more than
 * its share.
 *
 * <ul>
 *   <li>A client that does not read its replies is not read from.
 *   <li>After a {@link Turn} of work, the other clients of its loop are heard.
 *   <li>A large request or reply needs room in the {@link BufferBudget}. It waits a little for
 *       that, and is then refused.
 *   <li>A client that holds memory and does nothing is disconnected, as {@link Patience} says.
 * </ul>
 */
@SuppressWarnings("FutureReturnValueIgnored") // Netty reports failures to exceptionCaught.
public final class ClientConnection extends ChannelInboundHandlerAdapter implements ReplyRoom {
  private static final Logger log = LoggerFactory.getLogger(ClientConnection.class);

  /** After producing this much, a client waits for its socket rather than flush it again. */
  private static final int FLUSHED_BYTES = 1 << 20;

  public static final long ROOM_WAIT_NANOS = TimeUnit.SECONDS.toNanos(4);
  private static final long WATCH_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
  private static final long LINGER_NANOS = TimeUnit.SECONDS.toNanos(2);

  private final Loop loop;
  private final Channel channel;
  private final Inbound inbound;
  private final Outbound outbound;
  private final Allowance allowance;
  private final Retries retries;
  private final Progress progress = new Progress();
  private final Session session;
  private final Runnable catchUp = this::catchUp;

  private final Runnable resumeFromAfar = this::resumeFromAfar;
  private final Turn turn = new Turn(System::nanoTime, this::awaitNextTurn);
  private Pause pause = Pause.NEEDS_INPUT;
  private @Nullable ParkedReplies parked;
  private @Nullable Runnable whenWritable;
  private Dialect dialect;
  private boolean isLink;
  private boolean isStandIn;
  private boolean awaitsTurn;

  private boolean inputEnded;
  private boolean catchUpScheduled;

  private boolean watching;
  private boolean finishing;
  private boolean closing;
  private boolean lingering;

  /** A channel can stay open, and deliver, for a while after it was told to close. */
  private boolean givenUp;

  private boolean batchIsTimed;
  private long batchNanos;
  private boolean askedToWait;

  private long turnOfLastRead;
  private int readsInThatTurn;

  private long queuedBeforeTurn;
  private long receivedBytes;

  ClientConnection(
      Loop loop, Channel channel, Dialect dialect, Function<ClientConnection, Session> sessions) {
    this.loop = loop;
    this.channel = channel;
    this.dialect = dialect;
    this.inbound = new Inbound(loop);
    this.outbound = new Outbound(loop, channel);
    this.allowance = new Allowance(loop.budget);
    this.retries = new Retries(loop, this::resumeSoon);
    inbound.sizeReadsOf(channel);
    this.session = sessions.apply(this);
  }

  /** Where replies go. Outside {@link Session#serve}, follow with {@link #resumeSoon}. */
  public Output out() {
    return outbound.out();
  }

  /**
   * Whether the session must suspend, because the client has much to read or has had a long turn.
   * It is resumed when that is over.
   */
  public boolean mustYield() {
    return isTurnOver() || isBackedUp();
  }

  boolean isTurnOver() {
    return givenUp || turn.isOver();
  }

  /** Has the next request timed, so that the turn can end right after it. */
  public void expectLongWork() {
    turn.expectLongStep();
  }

  /** Whether the client has much to read. */
  public boolean isBackedUp() {
    if (!outbound.spool.isEmpty()) {
      return true;
    }
    if (outbound.isWritable()) {
      return false;
    }
    if (outbound.queuedBytes() - queuedBeforeTurn < FLUSHED_BYTES) {
      channel.flush();
    }
    return !outbound.isWritable();
  }

  /** Runs an action once, when the connection is next served and its client can take more. */
  public void whenWritable(Runnable action) {
    whenWritable = action;
  }

  /**
   * Notes that the client is a router. One that cannot fetch takes each reply whole, so it gets
   * none that is longer than the buffers.
   */
  public void serveRouter(boolean canFetch, boolean isStrict) {
    dialect = isStrict ? Dialect.ARCUS : dialect;
    parked = canFetch ? new ParkedReplies(loop) : null;
    isLink = true;
  }

  public Dialect dialect() {
    return dialect;
  }

  public boolean isLink() {
    return isLink;
  }

  /** Notes that the link carries only reads for a silent owner, in whichever protocol. */
  public void markAsStandIn() {
    isStandIn = true;
  }

  public boolean isStandIn() {
    return isStandIn;
  }

  /** Null unless the client is a router that can fetch. */
  public @Nullable ParkedReplies parkedReplies() {
    return parked;
  }

  /** Begins a reply that may be parked, or goes on with it. {@link #endReply} must follow. */
  public void beginReply() {
    if (parked != null) {
      outbound.holdReply();
    }
  }

  public void endReply() {
    Spool reply = parked == null ? null : outbound.releaseReply();
    if (reply != null) {
      ParkedReply standIn = requireNonNull(parked).park(reply);
      if (standIn == null) {
        outbound.send(reply);
      } else {
        standIn.announce(out());
      }
    }
  }

  /** Has the reply to the request that is about to be admitted wait at a gate. */
  public void gateReply(Gate gate) {
    outbound.gateReply(gate, isLink, resumeFromAfar);
  }

  private void resumeFromAfar() {
    try {
      loop.executor.execute(catchUp);
    } catch (RejectedExecutionException stopped) {
      // The connection has ended with its loop.
    }
  }

  public boolean isOpen() {
    return !givenUp && channel.isOpen();
  }

  public String clientAddress() {
    return channel.remoteAddress() instanceof InetSocketAddress address
        ? address.getHostString()
        : "unknown";
  }

  /** Sends what has been written and lets the session go on, at the end of the loop's turn. */
  public void resumeSoon() {
    if (!catchUpScheduled) {
      catchUpScheduled = true;
      loop.atEndOfTurn(catchUp);
    }
  }

  /** As {@link #resumeSoon}, once work on another thread is over. Nothing if it is already. */
  public void resumeWhenDone(CompletableFuture<?> work) {
    if (!work.isDone()) {
      work.whenCompleteAsync((result, failure) -> resumeSoon(), loop.executor);
    }
  }

  @Override
  public boolean reserve(long bytes) {
    return allowance.reserveForReply(bytes);
  }

  @Override
  public long roomFor(Payload value) {
    return value.isLendable() && takesAnyLength() ? Spool.BYTES_PER_LOAN : value.length();
  }

  /** A reply that can wait for room does, since a copy is safe from later writes. */
  @Override
  public boolean defers(long bytes) {
    return takesAnyLength()
        && (bytes > loop.budget.limitBytes() / 2
            || (bytes > Allowance.UNRESERVED_BYTES && !canWaitForRoom()));
  }

  /** As {@link #waitUpTo}, after {@link #reserve} said no. False if room is not going to come. */
  public boolean waitForRoom() {
    return allowance.couldGrantLater() && canWaitForRoom() && waitUpTo(ROOM_WAIT_NANOS);
  }

  private boolean takesAnyLength() {
    return !isLink || parked != null;
  }

  private boolean canWaitForRoom() {
    return parked == null || !parked.holdsMuch();
  }

  /**
   * Has the session, which must now suspend, resumed in a moment to try again.
   *
   * @return false, doing nothing, if the request has been tried for this long already
   */
  public boolean waitUpTo(long nanos) {
    if (!retries.scheduleWithin(nanos)) {
      return false;
    }
    askedToWait = true;
    return true;
  }

  /** A time at or after which the requests that are being served had all arrived. */
  public long batchNanos() {
    if (!batchIsTimed) {
      batchIsTimed = true;
      batchNanos = System.nanoTime();
    }
    return batchNanos;
  }

  /** From any thread. Completes when nothing more of this client's can run. */
  public CompletableFuture<Boolean> close() {
    return loop.submit(
        () -> {
          giveUp();
          return true;
        });
  }

  /**
   * From any thread. Reads no further request, and closes once those that have begun to arrive are
   * answered and the answers sent.
   */
  public void finish() {
    loop.executor.execute(
        () -> {
          finishing = true;
          resumeSoon();
        });
  }

  public void whenClosed(Runnable action) {
    channel.closeFuture().addListener(closed -> action.run());
  }

  /** Notes that a request got through, so that the next one's wait starts afresh. */
  public void endWait() {
    retries.end();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf buffer = (ByteBuf) message;
    receivedBytes += buffer.readableBytes();
    loop.bytesRead += buffer.readableBytes();
    batchIsTimed = false;
    inbound.append(buffer);
    long loopTurn = loop.turn();
    if (loopTurn != turnOfLastRead && !awaitsTurn) {
      turn.begin(); // The others have been heard since its last read.
    }
    serve();
    endTurnIfOverdue(loopTurn);
  }

  /** With io_uring, Netty goes on reading for as long as anything arrives, and tasks would wait. */
  private void endTurnIfOverdue(long loopTurn) {
    readsInThatTurn = loopTurn == turnOfLastRead ? readsInThatTurn + 1 : 1;
    turnOfLastRead = loopTurn;
    if (readsInThatTurn > Loop.READS_PER_TURN && !lingering) {
      channel.config().setAutoRead(false);
      resumeSoon();
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (channel.isWritable()) {
      resumeSoon();
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      inputEnded = true;
      resumeSoon();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    inbound.discard();
    outbound.discard();
    if (parked != null) {
      parked.dropAll();
    }
    allowance.release();
    session.closed();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    fail(cause);
  }

  /** By a timer, since Netty would run a plain task before it looks at any other socket. */
  private void awaitNextTurn() {
    awaitsTurn = true;
    loop.after(
        0,
        () -> {
          awaitsTurn = false;
          turn.begin();
          serve();
        });
  }

  private void catchUp() {
    catchUpScheduled = false;
    serve();
  }

  private void serve() {
    try {
      askedToWait = false;
      if (outbound.waitsAtGate()) {
        outbound.flush(); // To make room for the replies of a session that has suspended.
      }
      if (!awaitsTurn && isOpen()) {
        sendOwedBytes();
      }
      if (pause != Pause.FINISHED && isOpen()) {
        pause = converse();
      }
      if (pause == Pause.FINISHED || !isOpen()) {
        inbound.discard();
      }
      boolean wasFull = !outbound.isWritable() && outbound.waitsAtGate();
      outbound.flush();
      turn.pause();
      if (!awaitsTurn && (owesBytes() || wasFull) && outbound.isWritable()) {
        resumeSoon();
      }
      loop.bytesWritten += outbound.queuedBytes() - queuedBeforeTurn;
      queuedBeforeTurn = outbound.queuedBytes();
      if (!inputEnded && !lingering && channel.isActive()) {
        channel.config().setAutoRead(pause == Pause.NEEDS_INPUT && !askedToWait && takesInput());
      }
      settleAccount();
      closeIfDone();
    } catch (RuntimeException | OutOfMemoryError e) {
      inbound.discard();
      fail(e);
    }
  }

  private boolean owesBytes() {
    return !outbound.spool.isEmpty() || whenWritable != null;
  }

  private void sendOwedBytes() {
    if (owesBytes() && outbound.isWritable()) {
      turn.expectLongStep();
      outbound.sendMore();
      Runnable action = whenWritable;
      whenWritable = null;
      if (action != null) {
        action.run();
      }
    }
  }

  private Pause converse() {
    while (true) {
      Pause next = session.serve(inbound.input);
      if (next == Pause.NEEDS_INPUT && parked != null) {
        parked.endBurst();
      }
      if (next != Pause.NEEDS_INPUT || findRoomForRequest()) {
        inbound.keep(next == Pause.SUSPENDED);
        return next;
      }
      session.refusePendingRequest();
    }
  }

  /** False if the request that is arriving has to be refused. */
  private boolean findRoomForRequest() {
    int size = inbound.sizeToAskFor(true);
    if (size == 0) {
      return true;
    }
    if (allowance.reserve(size)) {
      inbound.makeRoom(size);
      endWait();
      return true;
    }
    return waitForRoom();
  }

  private void settleAccount() {
    if (!isOpen()) {
      allowance.release();
    } else if (!allowance.settle(
        inbound.heldBytes(), outbound.heldBytes() + session.heldBytes(), awaitsTurn)) {
      shed("the server is out of buffer memory");
    } else if (!watching && holdsMemory()) {
      watching = true;
      progress.restart();
      loop.after(WATCH_NANOS, this::watch);
    }
  }

  private boolean holdsMemory() {
    return isOpen() && (allowance.holdsMemory() || outbound.isSendingLoans());
  }

  /** Runs now and then for as long as the connection holds memory. */
  private void watch() {
    settleAccount();
    long stalledNanos =
        progress.stalledNanos(
            receivedBytes + outbound.queuedBytes() - outbound.backlogBytes(),
            askedToWait
                || ((session.owesReplies() || outbound.waitsAtGate()) && channel.isWritable()));
    watching = holdsMemory();
    String reason = Patience.endedBy(stalledNanos, loop.budget, outbound);
    if (watching && reason != null) {
      shed(reason);
    } else if (watching) {
      loop.after(WATCH_NANOS, this::watch);
    }
  }

  private void shed(String reason) {
    log.debug(
        "Disconnecting {}, which holds {} bytes: {}",
        clientAddress(),
        allowance.heldBytes(),
        reason);
    if (channel.isWritable() && !owesBytes() && !session.owesReplies()) {
      out().put(Replies.NO_ROOM_FOR_REQUEST);
      outbound.flush();
    }
    giveUp();
  }

  private void giveUp() {
    givenUp = true;
    channel.close();
  }

  private boolean takesInput() {
    return !inputEnded && !(finishing && inbound.input.remaining() == 0);
  }

  private void closeIfDone() {
    boolean done =
        pause == Pause.FINISHED || (!takesInput() && pause == Pause.NEEDS_INPUT && !askedToWait);
    if (done && !closing && !owesBytes() && !outbound.waitsAtGate() && !session.owesReplies()) {
      closing = true;
      channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(written -> hangUp());
    } else if (lingering && inputEnded) {
      channel.close();
    }
  }

  /**
   * A client that did not ask for the end may still be sending. A close would answer that with a
   * reset, and the kernel would drop the replies that it holds. So its input is discarded for a
   * while.
   */
  private void hangUp() {
    if (!finishing || inputEnded || !channel.isActive()) {
      channel.close();
      return;
    }
    lingering = true;
    pause = Pause.FINISHED;
    Sockets.endOutput(channel);
    channel.config().setAutoRead(true);
    loop.after(LINGER_NANOS, channel::close);
  }

  /** Closes the connection because of an error. */
  public void fail(Throwable cause) {
    if (cause instanceof IOException || cause.getCause() instanceof IOException) {
      log.debug("Lost the connection from {}: {}", clientAddress(), cause.toString());
    } else {
      log.error("Closing the connection from {}", clientAddress(), cause);
    }
    giveUp();
  }
}
