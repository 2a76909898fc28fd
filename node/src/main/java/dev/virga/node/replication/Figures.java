package dev.virga.node.replication;

import dev.virga.protocol.text.reply.StatLines;

/**
 * How a node's replication stands.
 *
 * @param missingBackups the nodes that should have copies of its items, and lack some
 * @param lagBytes the changes that backups have yet to confirm
 * @param refusedCopies the copies that it had no room for, and could not make any
 */
public record Figures(
    long backups,
    long stalledBackups,
    long fillingBackups,
    long missingBackups,
    long lagBytes,
    long sentBytes,
    long fills,
    long brokenStreams,
    long copyItems,
    long copyBytes,
    long evictedCopies,
    long refusedCopies) {

  public StatLines toStats() {
    return new StatLines()
        .put("replication_backups", backups)
        .put("replication_stalled_backups", stalledBackups)
        .put("replication_filling_backups", fillingBackups)
        .put("replication_missing_backups", missingBackups)
        .put("replication_lag_bytes", lagBytes)
        .put("replication_sent_bytes", sentBytes)
        .put("replication_fills", fills)
        .put("replication_broken_streams", brokenStreams)
        .put("copy_items", copyItems)
        .put("copy_bytes", copyBytes)
        .put("copy_evictions", evictedCopies)
        .put("copy_refusals", refusedCopies);
  }
}
