package dev.virga.engine.api;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

class SliceTest {

  @Test
  void aSearchFindsNothingOutsideItsPartOfTheArray() {
    byte[] alphabet = {' ', '!', 'a', 'a', 'a', 'a', 0, (byte) 0xA0};
    Random random = new Random(1);
    for (int step = 0; step < 50_000; step++) {
      byte[] array = new byte[random.nextInt(30)];
      for (int i = 0; i < array.length; i++) {
        array[i] = alphabet[random.nextInt(alphabet.length)];
      }
      int from = random.nextInt(array.length + 1);
      int to = random.nextInt(array.length + 1);

      assertThat(Slice.indexOf(array, from, to, ' '))
          .isEqualTo(new String(array, 0, to, ISO_8859_1).indexOf(' ', from));
    }
  }
}
