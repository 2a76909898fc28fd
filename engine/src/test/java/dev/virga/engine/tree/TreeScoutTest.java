package dev.virga.engine.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.memory.Block;
import dev.virga.engine.memory.Memory;
import dev.virga.engine.memory.Prefetcher;
import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TreeScoutTest {
  /** A scout may follow a ref into a block that has been freed and reused. */
  @Test
  void garbageThatLooksLikeNodesDoesNoHarm() {
    Random random = new Random(1);
    Memory memory = new Memory(64 << 10, 1);
    ByteBuffer page = memory.page(memory.allocate(16, 0));
    int granules = page.limit() / Long.BYTES;
    BatchSeek scout = new BatchSeek(memory, new Prefetcher(memory));
    long found = 0;
    for (int round = 0; round < 200; round++) {
      for (int at = 0; at < page.limit(); at += Integer.BYTES) {
        page.putInt(at, random.nextBoolean() ? random.nextInt() : random.nextInt(granules));
        if (at % Long.BYTES == 0 && random.nextBoolean()) {
          page.putShort(at + Block.KIND_OFFSET, random.nextBoolean() ? Block.LEAF : Block.BRANCH);
        }
      }
      for (int step = 0; step < 20; step++) {
        int[] roots = random.ints(Long.SIZE, -9, granules + 9).toArray();
        found += Long.bitCount(scout.seek(roots, Long.SIZE, random.nextLong(), step % 2 == 0));
      }
    }
    assertThat(found).as("searches that went all the way").isGreaterThan(1000);
  }
}
