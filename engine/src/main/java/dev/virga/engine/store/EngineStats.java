package dev.virga.engine.store;

/**
 * An engine's figures. The counters run from its start.
 *
 * @param items those not flushed; expired ones count until they are reclaimed
 * @param itemBytes the memory of those items and of their prefixes
 * @param usedBytes all memory in use: dead items and the index too
 * @param takenBytes what has been taken from the operating system
 * @param stores items that were created or given a new value
 * @param reclaimed expired, flushed or given-up items whose memory was taken back
 * @param refusals writes that ended in {@code OUT_OF_MEMORY}
 * @param swept items that the background sweep has looked at
 * @param purging whether a flush or scrub has not been through every item yet
 */
public record EngineStats(
    long items,
    long itemBytes,
    long stickyItems,
    long stickyBytes,
    long usedBytes,
    long takenBytes,
    long stores,
    long evictions,
    long reclaimed,
    long refusals,
    long swept,
    boolean purging) {}
