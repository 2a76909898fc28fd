package dev.virga.router.fanout;

import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.ScanPage;

/**
 * The cursor of a scan that goes through the nodes one after another.
 *
 * <p>Its low bits are the node's own cursor. The rest are the node's number and a tag of the ring:
 * if the ring has changed, the numbers mean other nodes, and the scan starts again.
 */
public final class ClusterCursor {
  private static final int NODE_BITS = ScanPage.CURSOR_BITS;
  private static final int PLACES = 1 << (Integer.SIZE - NODE_BITS);

  public final int node;
  public final long ofNode;

  private final int nodes;
  private final long firstPlace;

  public ClusterCursor(long cursor, Ring ring) {
    nodes = ring.members().size();
    firstPlace = (long) Math.floorMod(ring.id().hashCode(), Math.max(1, PLACES / nodes)) * nodes;
    long index = (cursor >>> NODE_BITS) - firstPlace;
    boolean sameRing = index >= 0 && index < nodes;
    node = sameRing ? (int) index : 0;
    ofNode = sameRing ? cursor & ((1 << NODE_BITS) - 1) : 0;
  }

  /** The cursor to give the client, once the node has given this one. */
  public long next(long nextOfNode) {
    int nextNode = nextOfNode == 0 ? node + 1 : node;
    return nextNode == nodes ? 0 : ((firstPlace + nextNode) << NODE_BITS) | nextOfNode;
  }
}
