package dev.virga.engine.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Prefetcher;
import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.api.Test;

class UnlockedCursorsTest {
  /** A cursor may follow a ref into a block that has been freed and reused. */
  @Test
  void garbageThatLooksLikeNodesIsLeftAsItIs() {
    Random random = new Random(1);
    Memory memory = new Memory(64 << 10, 1);
    ByteBuffer page = memory.page(memory.allocate(16, 0));
    int granules = page.limit() / Long.BYTES;
    UnlockedCursors cursors = new UnlockedCursors(memory, new Prefetcher(memory));
    int settled = 0;
    for (int round = 0; round < 100; round++) {
      for (int at = 0; at < page.limit(); at += Integer.BYTES) {
        page.putInt(at, random.nextBoolean() ? random.nextInt() : random.nextInt(granules));
      }
      int before = page.hashCode();
      for (int step = 0; step < 200; step++) {
        cursors.begin(1, Bkey.of(random.nextLong()), step % 2 == 0, null);
        try {
          cursors.open(0, random.nextInt(granules));
          cursors.seek(new int[] {0}, 1, tree -> {});
          settled += cursors.settle(0) && cursors.stepToNextLeaf(0) ? 2 : 1;
        } catch (RuntimeException allowed) {
          // The caller reads the tree again, under its lock.
        }
      }
      assertThat(page.hashCode()).isEqualTo(before);
    }

    assertThat(settled).as("searches that went all the way").isGreaterThan(100);
  }
}
