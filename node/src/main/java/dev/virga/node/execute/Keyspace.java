package dev.virga.node.execute;

import dev.virga.engine.api.KeyInfo;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.ScanPage;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Store;
import dev.virga.engine.store.Engine;
import dev.virga.node.diagnostics.PrefixOperations;
import dev.virga.node.handover.Flushes;
import dev.virga.protocol.command.ServerCommand;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What commands may do with all of a node's items. Thread-safe. */
public final class Keyspace {
  private final Engine engine;
  private final @Nullable Flushes clusterFlushes;
  private final PrefixOperations prefixCounters;

  /** In a cluster, flushes must follow their keys from node to node. */
  public Keyspace(
      Engine engine, @Nullable Flushes clusterFlushes, PrefixOperations prefixCounters) {
    this.engine = engine;
    this.clusterFlushes = clusterFlushes;
    this.prefixCounters = prefixCounters;
  }

  Store openStore() {
    return engine.openStore();
  }

  SizeLimits limits() {
    return engine.sizeLimits();
  }

  long items() {
    return engine.stats().items();
  }

  ScanPage<KeyInfo> scan(ServerCommand.Scan scan) {
    ScanPage<KeyInfo> page = engine.scanKeys(scan.cursor(), scan.count());
    return new ScanPage<>(page.entries().stream().filter(scan::lists).toList(), page.nextCursor());
  }

  /** For a transaction that flushes, whose locks would otherwise come in the wrong order. */
  Outcome aheadOfFlushes(Supplier<Outcome> transaction) {
    return clusterFlushes == null ? transaction.get() : clusterFlushes.aheadOf(transaction);
  }

  Outcome flush(ServerCommand.Flush flush) {
    Outcome outcome = clusterFlushes == null ? flushAlone(flush) : clusterFlushes.order(flush);
    boolean hadCounters =
        flush.prefix() != null && !flush.evenIfEmpty() && prefixCounters.drop(flush.prefix());
    return outcome == Outcome.NOT_FOUND && hadCounters ? Outcome.OK : outcome;
  }

  private Outcome flushAlone(ServerCommand.Flush flush) {
    if (flush.prefix() == null) {
      engine.flushAll(flush.when());
      return Outcome.OK;
    }
    return flush.evenIfEmpty()
        ? engine.schedulePrefixFlush(flush.prefix(), flush.when())
        : engine.flushPrefix(flush.prefix(), flush.when());
  }
}
