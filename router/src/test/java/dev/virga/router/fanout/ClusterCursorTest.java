package dev.virga.router.fanout;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.cluster.ring.Ring;
import dev.virga.engine.api.ScanPage;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClusterCursorTest {
  private static final long LARGEST_OF_A_NODE = (1L << ScanPage.CURSOR_BITS) - 1;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 7, 100})
  void aScanVisitsEachNodeOnceWithCursorsOfThirtyTwoBits(int nodes) {
    Ring ring = ringOf(nodes);
    long cursor = 0;

    for (int node = 0; node < nodes; node++) {
      ClusterCursor start = new ClusterCursor(cursor, ring);
      assertThat(start.node).isEqualTo(node);
      assertThat(start.ofNode).isZero();

      cursor = start.next(LARGEST_OF_A_NODE);
      assertThat(cursor).isBetween(1L, 0xFFFF_FFFFL);
      ClusterCursor midway = new ClusterCursor(cursor, ring);
      assertThat(midway.node).isEqualTo(node);
      assertThat(midway.ofNode).isEqualTo(LARGEST_OF_A_NODE);

      cursor = midway.next(0);
      assertThat(cursor == 0).as("the scan is over").isEqualTo(node == nodes - 1);
    }
  }

  @Test
  void aCursorOfAnotherRingStartsTheScanAgain() {
    Ring before = ringOf(3);
    long onSecondNode = new ClusterCursor(new ClusterCursor(0, before).next(0), before).next(77);

    ClusterCursor cursor = new ClusterCursor(onSecondNode, ringOf(4));

    assertThat(cursor.node).isZero();
    assertThat(cursor.ofNode).isZero();
  }

  @Test
  void anInventedCursorNamesNoNodeOutsideTheRing() {
    Ring ring = ringOf(3);

    for (long place = 0; place < 1L << (Integer.SIZE - ScanPage.CURSOR_BITS); place++) {
      assertThat(new ClusterCursor(place << ScanPage.CURSOR_BITS, ring).node).isBetween(0, 2);
    }
  }

  private static Ring ringOf(int nodes) {
    return new Ring(IntStream.range(0, nodes).mapToObj(i -> "node" + i + ":11211").toList(), false);
  }
}
