package dev.virga.node.execute;

import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import dev.virga.engine.api.Watch;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ServerCommand;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The keys that one connection watches: its own, or for a router's link those of each client. */
final class Watches {
  private static final long MAX_BYTES = 16 << 20;
  private static final int BYTES_PER_KEY = 200;

  private final Store store;
  private final Map<Long, Watch> byNumber = new HashMap<>();
  private long bytes;

  Watches(Store store) {
    this.store = store;
  }

  boolean hasRoomFor(ServerCommand.WatchKeys command) {
    return bytes + costOf(command.keys()) <= MAX_BYTES;
  }

  void add(ServerCommand.WatchKeys command) {
    command
        .keys()
        .forEach(byNumber.computeIfAbsent(command.watch(), unused -> store.newWatch())::add);
    bytes += costOf(command.keys());
  }

  /** A command's keys, and for a transaction those that it watches too. */
  List<Slice> keysOf(Command command) {
    Watch watch =
        command instanceof ServerCommand.Transaction transaction
            ? byNumber.get(transaction.watch())
            : null;
    return watch == null
        ? command.keys()
        : Stream.concat(watch.keys().stream(), command.keys().stream()).toList();
  }

  boolean holdsFor(ServerCommand.Transaction transaction) {
    Watch watch = byNumber.get(transaction.watch());
    int known = watch == null ? 0 : watch.keys().size();
    return transaction.watchedKeys().orElse(known) == known && (watch == null || !watch.isBroken());
  }

  /** Ends the watch that this command ends, if any. */
  void endWith(Command command) {
    if (command instanceof ServerCommand.Transaction transaction) {
      end(transaction.watch());
    } else if (command instanceof ServerCommand.Unwatch unwatch) {
      end(unwatch.watch());
    }
  }

  void endAll() {
    List.copyOf(byNumber.keySet()).forEach(this::end);
  }

  private void end(long number) {
    try (Watch watch = byNumber.remove(number)) {
      bytes -= watch == null ? 0 : costOf(watch.keys());
    }
  }

  private static long costOf(List<Slice> keys) {
    return keys.stream().mapToLong(key -> key.length() + BYTES_PER_KEY).sum();
  }
}
