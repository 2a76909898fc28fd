package dev.virga.protocol.codec;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Input;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class KeyHintsTest {
  private static final String TEXT =
      "get a\r\nset bb 0 0 5\r\n12 45\r\nbop insert feed:1 7 1\r\nx\r\nversion\r\ndelete c\r\n";
  private static final String RESP =
      "*2\r\n$3\r\nGET\r\n$1\r\na\r\n*1\r\n$4\r\nPING\r\n*3\r\n$3\r\nSET\r\n$3\r\nb\r\n\r\n$2\r\n*1\r\n";

  @Test
  void theKeysOfTextRequestsAreFound() {
    assertThat(keysOf(KeyHints.TEXT, TEXT, 9)).containsExactly("a", "bb", "feed:1", "c");
    assertThat(keysOf(KeyHints.TEXT, TEXT, 2)).containsExactly("a", "bb");
  }

  @Test
  void theKeysOfRespRequestsAreFound() {
    assertThat(keysOf(KeyHints.RESP, RESP, 9)).containsExactly("a", "b\r\n");
  }

  @Test
  void itStopsAtTheOtherProtocolAndAtALargeValue() {
    assertThat(keysOf(KeyHints.TEXT, "get z\r\n" + RESP + TEXT, 9)).containsExactly("z");
    assertThat(keysOf(KeyHints.RESP, RESP + TEXT + RESP, 9)).hasSize(2);
    assertThat(keysOf(KeyHints.TEXT, "set k 0 0 600\r\n" + "v".repeat(600) + "\r\n" + TEXT, 9))
        .containsExactly("k");
  }

  @ParameterizedTest
  @EnumSource(KeyHints.class)
  void damagedInputYieldsOnlySlicesOfItself(KeyHints hints) {
    Random random = new Random(1);
    for (int step = 0; step < 50_000; step++) {
      byte[] whole = Slice.of(hints == KeyHints.TEXT ? TEXT : RESP).toArray();
      for (int damage = random.nextInt(6); damage > 0; damage--) {
        whole[random.nextInt(whole.length)] = (byte) " \r\n*$9op\u00ff".charAt(random.nextInt(9));
      }
      byte[] bytes = Arrays.copyOf(whole, 1 + random.nextInt(whole.length));
      List<Slice> keys = new ArrayList<>();

      assertThat(hints.gather(Input.of(Slice.of(bytes)), keys, 9)).isPositive();
      for (Slice key : keys) {
        Objects.checkFromIndexSize(key.offset(), key.length(), bytes.length);
      }
    }
  }

  private static List<String> keysOf(KeyHints hints, String bytes, int most) {
    List<Slice> keys = new ArrayList<>();
    hints.gather(Input.of(Slice.of(bytes)), keys, most);
    return keys.stream().map(Slice::toString).toList();
  }
}
