package dev.virga.engine.api;

import java.util.List;

/**
 * One step of a scan. It may be empty although the scan goes on.
 *
 * @param nextCursor 0 when the scan is complete
 */
public record ScanPage<T>(List<T> entries, long nextCursor) {
  /** A store's cursors are this short so that a router can add a node's number, within 32 bits. */
  public static final int CURSOR_BITS = 20;
}
