package dev.virga.node;

import dev.virga.engine.store.EngineStats;

/** A node's figures under the names of Redis's INFO. */
final class RedisInfo {
  private RedisInfo() {}

  static String of(Node node) {
    EngineStats engine = node.engine.stats();
    return node.process.redisInfo(node.listener)
        + "\n# Memory\nused_memory:"
        + engine.usedBytes()
        + "\nmaxmemory:"
        + node.engine.limits().memoryBytes()
        + "\n\n# Stats\nevicted_keys:"
        + engine.evictions()
        + "\nkeyspace_hits:"
        + CommandStats.reads(node.workers, true)
        + "\nkeyspace_misses:"
        + CommandStats.reads(node.workers, false)
        + "\n\n# Keyspace\n"
        + (engine.items() == 0 ? "" : "db0:keys=" + engine.items() + "\n");
  }
}
