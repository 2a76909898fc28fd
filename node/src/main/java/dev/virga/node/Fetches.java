package dev.virga.node;

import dev.virga.cluster.Ownership;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.Input;
import dev.virga.protocol.KeyHints;
import dev.virga.transport.ClientConnection;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Has the items that one connection's requests need fetched from their old owners.
 *
 * <p>A router's link carries the requests of many clients, and a round trip for each would hold all
 * of them up. So a fetch also asks for the keys of the requests that wait behind. Those are
 * guesses, but an item that comes early does no harm.
 */
final class Fetches {
  private static final int MAX_GUESSES = 256;

  /** The request waits for the guessed items too, so they should take about this much at most. */
  private static final int GUESSED_BYTES = 256 << 10;

  private record Guesses(Set<Slice> keys, CompletableFuture<?> fetched) {}

  private final NodeWorker worker;
  private final ClientConnection connection;
  private final KeyHints hints;
  private final Map<Incoming, CompletableFuture<?>> ofRequest = new HashMap<>();
  private final Map<Incoming, Guesses> lastGuesses = new HashMap<>();
  private Input input = new Input();

  Fetches(NodeWorker worker, ClientConnection connection, KeyHints hints) {
    this.worker = worker;
    this.connection = connection;
    this.hints = hints;
  }

  /** Names where the requests after the present one are. */
  void readFrom(Input input) {
    this.input = input;
  }

  /** To be called before it is asked about other keys. */
  void reset() {
    if (!ofRequest.isEmpty()) {
      ofRequest.clear();
    }
    if (!lastGuesses.isEmpty() && input.remaining() == 0) {
      lastGuesses.clear();
    }
  }

  /**
   * Tells whether each key's item is here or never coming. If not, the connection is resumed once
   * that may have changed.
   */
  boolean settle(List<Slice> keys, HandOver handOver, Ownership ownership) {
    Map<Incoming, List<Slice>> lacking = new HashMap<>();
    for (Slice key : keys) {
      Incoming source = handOver.sourceOf(worker.positionOf(key, ownership));
      if (source != null && !ofRequest.containsKey(source) && mayStillCome(key, source)) {
        lacking.computeIfAbsent(source, unused -> new ArrayList<>()).add(key.copy());
      }
    }
    lacking.forEach((source, wanted) -> fetch(source, wanted, handOver.progress, ownership));
    for (CompletableFuture<?> fetched : ofRequest.values()) {
      if (!fetched.isDone()) {
        return false;
      }
    }
    return true;
  }

  private boolean mayStillCome(Slice key, Incoming source) {
    Guesses guesses = lastGuesses.get(source);
    boolean wasFetched =
        guesses != null && guesses.fetched().isDone() && guesses.keys().contains(key);
    return !wasFetched && source.mayStillBring(key, worker.store);
  }

  private void fetch(
      Incoming source, List<Slice> wanted, HandOverProgress progress, Ownership ownership) {
    Set<Slice> guessed = guess(source, progress.usualItemsIn(GUESSED_BYTES), ownership);
    wanted.addAll(guessed);
    CompletableFuture<?> fetched = source.fetch(wanted);
    progress.fetches.increment();
    ofRequest.put(source, fetched);
    lastGuesses.put(source, new Guesses(guessed, fetched));
    connection.resumeWhenDone(fetched);
  }

  private Set<Slice> guess(Incoming source, long most, Ownership ownership) {
    List<Slice> upcoming = new ArrayList<>();
    hints.gather(input, upcoming, MAX_GUESSES);
    Set<Slice> guessed = new HashSet<>();
    for (Slice key : upcoming) {
      if (guessed.size() < most
          && !key.isEmpty()
          && source.covers(worker.positionOf(key, ownership))
          && source.mayStillBring(key, worker.store)) {
        guessed.add(key.copy());
      }
    }
    return guessed;
  }
}
