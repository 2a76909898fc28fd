package dev.virga.node.execute;

import dev.virga.cluster.membership.Ownership;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.node.handover.HandOver;
import dev.virga.node.handover.HandOverReceiver;
import dev.virga.protocol.codec.KeyHints;
import dev.virga.protocol.io.Input;
import dev.virga.transport.serve.ClientConnection;
import java.util.ArrayList;
import java.util.HashMap;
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
  private final Positions positions;
  private final Store store;
  private final ClientConnection connection;
  private final KeyHints hints;
  private final Map<HandOverReceiver, CompletableFuture<?>> ofRequest = new HashMap<>();
  private final Map<HandOverReceiver, CompletableFuture<Set<Slice>>> lastGuesses = new HashMap<>();
  private Input input = new Input();

  Fetches(Positions positions, Store store, ClientConnection connection, KeyHints hints) {
    this.positions = positions;
    this.store = store;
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
    Map<HandOverReceiver, List<Slice>> lacking = new HashMap<>();
    for (Slice key : keys) {
      HandOverReceiver source = handOver.sourceOf(positions.of(key, ownership));
      if (source != null && !ofRequest.containsKey(source) && mayStillCome(key, source)) {
        lacking.computeIfAbsent(source, unused -> new ArrayList<>()).add(key.copy());
      }
    }
    lacking.forEach(
        (source, wanted) -> {
          CompletableFuture<Set<Slice>> fetched = source.fetch(wanted, guess(source, ownership));
          handOver.progress.fetches.increment();
          ofRequest.put(source, fetched);
          lastGuesses.put(source, fetched);
          connection.resumeWhenDone(fetched);
        });
    for (CompletableFuture<?> fetched : ofRequest.values()) {
      if (!fetched.isDone()) {
        return false;
      }
    }
    return true;
  }

  private boolean mayStillCome(Slice key, HandOverReceiver source) {
    CompletableFuture<Set<Slice>> guesses = lastGuesses.get(source);
    boolean wasFetched = guesses != null && guesses.getNow(Set.of()).contains(key);
    return !wasFetched && source.mayStillBring(key, store);
  }

  private List<Slice> guess(HandOverReceiver source, Ownership ownership) {
    List<Slice> upcoming = new ArrayList<>();
    hints.gather(input, upcoming, HandOverReceiver.MAX_GUESSES);
    List<Slice> guesses = new ArrayList<>();
    for (Slice key : upcoming) {
      if (!key.isEmpty()
          && source.covers(positions.of(key, ownership))
          && source.mayStillBring(key, store)) {
        guesses.add(key.copy());
      }
    }
    return guesses;
  }
}
