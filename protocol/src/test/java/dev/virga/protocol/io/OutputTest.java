package dev.virga.protocol.io;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.Slice;
import java.nio.ByteBuffer;
import java.util.Random;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class OutputTest {
  @Test
  void writesNumbersAsTheJdkDoes() {
    Random random = new Random(1);
    LongStream powersOfTen =
        LongStream.iterate(1, power -> power * 10)
            .limit(20)
            .flatMap(power -> LongStream.of(power - 1, power, -power));
    LongStream anyLength =
        LongStream.generate(() -> random.nextLong() >>> random.nextInt(64)).limit(200_000);

    LongStream.concat(LongStream.concat(powersOfTen, anyLength), LongStream.of(-1, Long.MIN_VALUE))
        .forEach(
            number ->
                assertThat(new Output().unsigned(number).space().signed(number).written())
                    .hasToString(Long.toUnsignedString(number) + " " + number));
  }

  @Property(tries = 50, seed = "2")
  void aWindowPassesOnExactlyWhatItIsGiven(@ForAll long seed) {
    Random random = new Random(seed);
    Output drained = new Output();
    Output window = new Output(64);
    window.drainTo(drained);
    StringBuilder expected = new StringBuilder();
    for (int i = 0; i < 200; i++) {
      String text = Character.toString('a' + i % 26).repeat(random.nextInt(150));
      window
          .put(text)
          .unsigned(i)
          .hex(Slice.of("\u00ab"))
          .put(ByteBuffer.wrap(text.getBytes(US_ASCII)), 0, text.length());
      expected.append(text).append(i).append("0xAB").append(text);
    }

    window.flush();

    assertThat(drained.written()).hasToString(expected.toString());
  }
}
