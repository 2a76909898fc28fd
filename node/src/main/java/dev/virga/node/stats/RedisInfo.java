package dev.virga.node.stats;

import dev.virga.engine.store.Engine;
import dev.virga.engine.store.EngineStats;
import dev.virga.transport.serve.Listener;
import dev.virga.transport.serve.ProcessStats;
import dev.virga.transport.serve.RequestCounts;

/** A node's figures under the names of Redis's INFO. */
public final class RedisInfo {
  private final Engine engine;
  private final Listener listener;
  private final NodeCounts counts;
  private final ProcessStats process;

  public RedisInfo(Engine engine, Listener listener, NodeCounts counts, ProcessStats process) {
    this.engine = engine;
    this.listener = listener;
    this.counts = counts;
    this.process = process;
  }

  public String text() {
    EngineStats stats = engine.stats();
    return process.redisInfo(listener)
        + "\n# Memory\nused_memory:"
        + stats.usedBytes()
        + "\nmaxmemory:"
        + engine.limits().memoryBytes()
        + "\n\n# Stats\ntotal_commands_processed:"
        + counts.requests().stream().mapToLong(RequestCounts::requests).sum()
        + "\nevicted_keys:"
        + stats.evictions()
        + "\nkeyspace_hits:"
        + counts.reads(true)
        + "\nkeyspace_misses:"
        + counts.reads(false)
        + "\n\n# Keyspace\n"
        + (stats.items() == 0 ? "" : "db0:keys=" + stats.items() + "\n");
  }
}
