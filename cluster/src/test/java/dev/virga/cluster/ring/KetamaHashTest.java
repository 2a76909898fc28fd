package dev.virga.cluster.ring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class KetamaHashTest {
  @Test
  void keysHashedSideBySideLieWhereTheJdksMd5PutsThem() {
    Random random = new Random(1);
    KetamaHash hash = new KetamaHash();
    byte[] text = new byte[4096];
    for (int round = 0; round < 300; round++) {
      random.nextBytes(text);
      random.ints(200, 0, text.length).forEach(at -> text[at] = (byte) (at % 2 == 0 ? '{' : '}'));
      int count = random.nextInt(1 + random.nextInt(1000));
      int[] lengths = random.ints(count, 0, 1 + random.nextInt(80)).toArray();
      int[] offsets = random.ints(count, 0, text.length - 80).toArray();
      boolean shardKeys = random.nextBoolean();
      int[] expected = new int[count];
      Arrays.setAll(expected, i -> (int) hash.of(text, offsets[i], lengths[i], shardKeys));

      assertThat(hash.ofAll(text, offsets, lengths, shardKeys)).isEqualTo(expected);
    }
  }
}
