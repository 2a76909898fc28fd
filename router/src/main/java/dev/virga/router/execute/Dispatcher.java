package dev.virga.router.execute;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.protocol.io.Input;
import dev.virga.router.backend.Backends;
import dev.virga.router.fanout.LocalReply;
import dev.virga.router.fanout.ReplyQueue;
import dev.virga.router.fanout.SmgetQuotas;
import dev.virga.transport.serve.ClientConnection;
import dev.virga.transport.serve.CommandExecutor;
import dev.virga.transport.serve.RequestCounts;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Sends one client's requests on their way to the nodes. A request is decoded in full before any of
 * it touches a shared link, so one client's mistake cannot reach another. Requests and replies pass
 * in the client's own protocol, so a subclass for each knows how to split and join them.
 */
abstract class Dispatcher<R extends Request> implements CommandExecutor<R> {
  private static final long LEASE_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(550);

  final Backends backends;
  final ReplyQueue queue;
  final ClientConnection connection;
  final SmgetQuotas quotas = new SmgetQuotas();
  private final BooleanSupplier leaseIsValid;
  private boolean ringIsCurrent;

  Dispatcher(ReplyQueue queue, ClientConnection connection, BooleanSupplier leaseIsValid) {
    this.backends = queue.backends;
    this.queue = queue;
    this.connection = connection;
    this.leaseIsValid = leaseIsValid;
  }

  /** As {@link #execute}, for a request that has the nodes that it needs. */
  abstract boolean route(R request);

  /** Answers that the request cannot be run now, and why. */
  abstract void refuse(R request, String reason);

  @Override
  public final void beginBatch(Input input) {
    ringIsCurrent = leaseIsValid.getAsBoolean();
  }

  @Override
  public final boolean hasRoom() {
    return !queue.isFull();
  }

  @Override
  public final void begin(R request, RequestCounts.@Nullable Stopwatch stopwatch) {
    queue.timeNext(stopwatch);
  }

  @Override
  public boolean execute(R request) {
    Command command = request.command();
    if (command.touchesItems() && !canRoute()) {
      return refuseUnlessWaiting(request);
    }
    // Flushes that arrive together share one wait for ZooKeeper, which pacing would have each pay.
    if (command.mayTakeLong() && !(command instanceof ServerCommand.Flush)) {
      queue.expectLongWork();
    }
    return route(request);
  }

  @Override
  public void endBatch() {
    queue.noteInputEnd();
  }

  @Override
  public void finish(Slice lastWords) {
    new LocalReply(queue, null, out -> out.put(lastWords)).start();
  }

  @Override
  public boolean owesReplies() {
    return !queue.isEmpty();
  }

  @Override
  public long heldBytes() {
    return queue.heldBytes();
  }

  final boolean canRoute() {
    return ringIsCurrent && !backends.nodes().isEmpty();
  }

  private boolean refuseUnlessWaiting(R request) {
    if (ringIsCurrent) {
      refuse(request, "no node is registered");
    } else if (System.nanoTime() - connection.batchNanos() < LEASE_WAIT_NANOS
        && connection.waitUpTo(LEASE_WAIT_NANOS)) {
      return false;
    } else {
      refuse(request, "this router was paused, and has not heard from ZooKeeper since");
    }
    return true;
  }
}
