package dev.virga.engine.tree;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class SlotSearchTest {
  private static final int SLOT_BYTES = 10;

  @Test
  void bothSearchesCountTheSmallerKeysFromAnyGuess() {
    Random random = new Random(1);
    for (int step = 0; step < 20_000; step++) {
      long centre = List.of(0L, Long.MIN_VALUE, random.nextLong()).get(step % 3);
      long[] keys =
          random
              .longs(random.nextInt(40), -20, 20)
              .map(near -> (centre + near) ^ Long.MIN_VALUE)
              .sorted()
              .map(flipped -> flipped ^ Long.MIN_VALUE)
              .toArray();
      ByteBuffer page = ByteBuffer.allocate(keys.length * SLOT_BYTES);
      IntStream.range(0, keys.length).forEach(i -> page.putLong(i * SLOT_BYTES, keys[i]));
      long key = centre + random.nextInt(-22, 22);
      long smaller = LongStream.of(keys).filter(own -> Long.compareUnsigned(own, key) < 0).count();

      assertThat(SlotSearch.bisect(page, 0, SLOT_BYTES, keys.length, key)).isEqualTo(smaller);
      assertThat(SlotSearch.walk(page, 0, SLOT_BYTES, keys.length, key, random.nextInt(45)))
          .isEqualTo(smaller);
    }
  }
}
