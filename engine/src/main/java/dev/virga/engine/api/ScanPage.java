package dev.virga.engine.api;

import java.util.List;

/**
 * One step of a scan. It may be empty although the scan goes on.
 *
 * @param nextCursor below 2^32, and 0 when the scan is complete
 */
public record ScanPage<T>(List<T> entries, long nextCursor) {}
