package dev.virga.node.execute;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Store;
import dev.virga.protocol.command.BatchCommand;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.KeyCommand;
import dev.virga.protocol.command.KeyList;
import dev.virga.protocol.command.Request;
import dev.virga.protocol.command.Results;
import dev.virga.protocol.command.ServerCommand;
import dev.virga.transport.serve.ClientConnection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs the commands that take one step, once they are admitted. */
final class CommandRunner {
  private final Store store;
  private final PipelinePrefetch prefetch;
  private final Keyspace keyspace;
  private final Watches watches;
  private final Recorder recorder;
  private final ClientConnection connection;
  private @Nullable KeySearch search;

  CommandRunner(
      Store store,
      PipelinePrefetch prefetch,
      Keyspace keyspace,
      Watches watches,
      Recorder recorder,
      ClientConnection connection) {
    this.store = store;
    this.prefetch = prefetch;
    this.keyspace = keyspace;
    this.watches = watches;
    this.recorder = recorder;
    this.connection = connection;
  }

  /**
   * Tells whether the request is over. If not, it has changed nothing, and waits for room for its
   * reply, or for its next turn.
   */
  boolean run(Request request, Results results) {
    if (request.command() instanceof ServerCommand.WatchKeys watch && !watches.hasRoomFor(watch)) {
      results.refuse("too many keys are being watched");
      return true;
    }
    if (request.command() instanceof ServerCommand.ListKeys keys) {
      return listKeys(keys, results);
    }
    Outcome outcome = apply(request, results);
    if (outcome == Outcome.REPLY_REFUSED && connection.waitForRoom()) {
      return false;
    }
    results.end(outcome);
    return true;
  }

  /** What it holds for a request that has paused. */
  long heldBytes() {
    return search == null ? 0 : search.heldBytes();
  }

  private boolean listKeys(ServerCommand.ListKeys command, Results results) {
    search = search == null ? new KeySearch(keyspace) : search;
    Outcome outcome =
        search.proceed(
            command,
            results,
            () -> {
              connection.expectLongWork();
              return connection.mustYield();
            });
    if (outcome != null) {
      search = null;
      results.end(outcome);
    }
    return outcome != null;
  }

  private Outcome apply(Request request, Results results) {
    Command command = request.command();
    if (command instanceof KeyCommand keyed) {
      connection.beginReply();
      long visitedBefore = store.elementsVisited();
      Outcome outcome = prefetch.apply(keyed, results);
      recorder.count(request.action(), keyed.key(), outcome);
      recorder.noteVisits(request, store.elementsVisited() - visitedBefore, connection);
      return outcome;
    }
    if (command instanceof BatchCommand batch) {
      connection.beginReply();
      return batch.applyTo(store, results, recorder.tallyOf(request.action()));
    }
    return applyToServer(request, results);
  }

  private Outcome applyToServer(Request request, Results results) {
    Command command = request.command();
    if (command instanceof ServerCommand.Transaction transaction) {
      return transaction.steps().stream()
              .anyMatch(step -> step.command() instanceof ServerCommand.Flush)
          ? keyspace.aheadOfFlushes(() -> applyAll(transaction, results))
          : applyAll(transaction, results);
    }
    if (command instanceof ServerCommand.Flush flush) {
      Outcome outcome = keyspace.flush(flush);
      recorder.count(request.action(), outcome);
      return outcome;
    }
    if (command instanceof ServerCommand.ListKeys keys) {
      // A step of a transaction, which cannot pause.
      return keyspace.items() > KeyList.MAX_KEYS
          ? Outcome.OVERFLOWED
          : requireNonNull(new KeySearch(keyspace).proceed(keys, results, () -> false));
    }
    if (command instanceof ServerCommand.Scan scan) {
      results.keys(keyspace.scan(scan));
    } else if (command instanceof ServerCommand.CountItems) {
      results.accept(keyspace.items());
    } else if (command instanceof ServerCommand.WatchKeys watch) {
      watches.add(watch);
    } else {
      watches.endWith(command);
    }
    return Outcome.OK;
  }

  private Outcome applyAll(ServerCommand.Transaction transaction, Results results) {
    connection.beginReply();
    Outcome outcome =
        store.atomically(
            watches.keysOf(transaction),
            true,
            () ->
                watches.holdsFor(transaction)
                    ? applySteps(transaction.steps(), results)
                    : Outcome.NOT_FOUND);
    watches.endWith(transaction);
    return outcome;
  }

  /**
   * As in Redis, a step that fails does not stop the others. But after a reply that had no room, no
   * write runs: it may delete what that was to bring.
   */
  private Outcome applySteps(List<? extends Request> steps, Results results) {
    results.beginList(steps.size());
    boolean lostReply = false;
    for (int i = 0; i < steps.size(); i++) {
      Results ofStep = results.forStep(i);
      Request step = steps.get(i);
      Outcome outcome =
          lostReply && step.command().writes() ? Outcome.REPLY_REFUSED : apply(step, ofStep);
      lostReply |= outcome == Outcome.REPLY_REFUSED;
      ofStep.end(outcome);
    }
    return Outcome.OK;
  }
}
