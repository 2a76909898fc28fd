package dev.virga.protocol.resp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RespDecoderTest {
  private static final List<String> WORDS =
      List.of(
          "k",
          "j",
          "",
          "0",
          "1",
          "-1",
          "7",
          "100",
          "9223372036854775807",
          "-9223372036854775808",
          "4294967295",
          "NX",
          "XX",
          "GET",
          "EX",
          "PX",
          "EXAT",
          "KEEPTTL",
          "PERSIST",
          "BIT",
          "GT",
          "a\r\nb");

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "*x|; invalid multibulk length",
        "*200001|; invalid multibulk length",
        "*1|$536870913|; invalid bulk length",
        "*1|$-1|; invalid bulk length",
        "*1|$99999999999999999999999|; invalid bulk length",
        "*1|$1|ab|; a bulk string is longer than its length",
        "*1|+PING|; expected '$', got '+'"
      })
  void aMalformedFrameEndsTheConnection(String bytes, String error) {
    assertThat(decode("*1|$4|PING|" + bytes + "*1|$4|PING|"))
        .containsExactly("[PING]", "closed: " + error);
  }

  @Test
  void anOversizedArgumentIsSkippedAndTheNextRequestIsRead() {
    assertThat(decode("*3|$3|SET|$1|k|$30000|" + "x".repeat(30_000) + "|*1|$4|PING|"))
        .satisfiesExactly(
            refusal -> assertThat(refusal).startsWith("ERR").contains("20480"),
            next -> assertThat(next).isEqualTo("[PING]"));
  }

  @Test
  void randomCommandsWithRandomDamageKeepTheFuzzersPromises() {
    Random random = new Random(1);
    for (int round = 0; round < 2000; round++) {
      Output requests = new Output();
      for (int i = 0; i < 20; i++) {
        String verb = RespVerb.values()[random.nextInt(RespVerb.values().length)].capitals();
        requests.put(
            RespWriter.request(
                Stream.concat(
                        Stream.of(verb, "k"),
                        random.ints(random.nextInt(4), 0, WORDS.size()).mapToObj(WORDS::get))
                    .map(Slice::of)
                    .toList()));
      }
      byte[] bytes = requests.written().toArray();
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();

      assertThatCode(() -> RespFuzzer.fuzzerTestOneInput(bytes))
          .as("%s", Slice.of(bytes))
          .doesNotThrowAnyException();
    }
  }

  private static List<String> decode(String lines) {
    return RespFuzzer.decode(Slice.of(lines.replace("|", "\r\n")).toArray(), () -> 3, unused -> {});
  }
}
