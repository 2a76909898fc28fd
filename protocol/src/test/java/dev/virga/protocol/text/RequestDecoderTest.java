package dev.virga.protocol.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.request.Rejection;
import dev.virga.protocol.text.request.RequestDecoder;
import dev.virga.protocol.text.request.Verb;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RequestDecoderTest {
  private static final List<String> REQUESTS =
      List.of(
          "get a b  c",
          "gats 10 a",
          "mget 3 2\r\na b",
          "set k 1 0 5\r\nhe\r\no",
          "cas k 0 0 1 7 noreply\r\nx",
          "set k 0 0 30000\r\n" + "x".repeat(30_000),
          "incr k 1 0 0 5",
          "delete k 0 noreply",
          "touch k 9",
          "mg k s v t f c h l k Oab N30 R9 T5",
          "mg aw== b k q u",
          "ms k 2 C7 I F1 T-1 c k\r\n12",
          "ms k 1 MA q\r\n3",
          "md k I T9 q",
          "ma k N0 J5 D2 M- v t c",
          "me k",
          "mn",
          "getattr t count minbkey",
          "setattr t maxcount=2 maxbkeyrange=9",
          "lop create l 0 0 noreply",
          "lop insert l -1 1 create 0 0 2 head_trim pipe\r\na",
          "lop get l 0..-1 drop",
          "sop insert s 1 create 0\r\na",
          "sop exist s 1 pipe\r\na",
          "sop get s 0",
          "mop upsert m f 1 create 0 0 0\r\nv",
          "mop get m 3 2 delete\r\nf,g",
          "mop delete m 0 0 drop",
          "bop insert t 1 0x01 1 create 0 0 2 getrim\r\na",
          "bop upsert t 7 1 create 0 0 2\r\n5",
          "bop insert h 0x0102 2 create 0 0 0\r\nhi",
          "bop update t 1 0 | 0x02 -1",
          "bop incr t 3 1 5 0x01 pipe",
          "bop get t 9..0 0 & 0x01 EQ 0x01,0x00 0 5",
          "bop pwg t 7 desc 2",
          "bop gbp t asc 0..9",
          "bop mget 3 2 0..9 5\r\nt h",
          "bop smget 3 2 9..0 0 NE 0x01 1 5 unique\r\nt u",
          "scan key 0 match a* type B",
          "flush_prefix p 5",
          "stats detail on");

  @Property(tries = 300, seed = "1")
  void givesTheSameResultHoweverTheBytesAreSplit(@ForAll long seed) {
    Random random = new Random(seed);
    StringBuilder stream = new StringBuilder();
    random
        .ints(30, 0, REQUESTS.size())
        .forEach(i -> stream.append(damaged(REQUESTS.get(i), random)).append("\r\n"));

    DecoderFuzzer.fuzzerTestOneInput(stream.toString().getBytes(ISO_8859_1));
  }

  @Test
  void aRefusedBlockIsSkippedAndNeverReadAsCommands() {
    String block = "flush_all\r\n".repeat(3000);

    assertThat(verbsIn("set k 0 0 " + block.length() + " noreply\r\n" + block + "\r\nversion\r\n"))
        .containsExactly(Verb.SET, Verb.VERSION);
  }

  @Test
  void aBlockThatThereIsNoRoomForIsRefusedAndSkipped() {
    RequestDecoder decoder = new RequestDecoder(() -> SizeLimits.DEFAULT);
    byte[] bytes = "set k 0 0 11\r\nflush_all\r\n\r\nversion\r\n".getBytes(US_ASCII);
    Input input = new Input();
    input.wrap(bytes, 0, 17);
    assertThat(decoder.next(input)).isNull();

    decoder.refusePending();

    assertThat(decoder.next(input).command())
        .isEqualTo(
            new Rejection(
                Replies.line("SERVER_ERROR out of memory storing object"), false, Slice.of("k")));
    input.wrap(bytes, input.position(), bytes.length);
    assertThat(decoder.next(input).verb()).isEqualTo(Verb.VERSION);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 1000, Integer.MAX_VALUE / 2})
  void theLineLimitsDoNotDependOnTheSplit(int piece) {
    String longest = "x".repeat(RequestDecoder.MAX_LINE_BYTES);

    assertThat(decode(longest + "\r\n", piece))
        .singleElement()
        .asString()
        .contains("ERROR unknown command");
    assertThat(decode(longest + "x\r\n", piece)).containsExactly("closed ");
    assertThat(decode(" ".repeat(101) + "x".repeat(1000) + "\r\n", piece))
        .containsExactly("closed ");
    assertThat(decode("get" + " key".repeat(50_000) + "\r\n", piece))
        .singleElement()
        .asString()
        .startsWith("NORMAL Get");
    assertThat(decode("get" + " key".repeat(3 << 20), Math.max(piece, 1000)))
        .singleElement()
        .asString()
        .startsWith("closed CLIENT_ERROR line too long");
  }

  @ParameterizedTest
  @CsvSource({
    "set k 4294967295 0 0,true", "set k 4294967296 0 0,false", "set k -0 0 0,true",
        "set k 0 -9223372036854775808 0,true",
    "set k 0 9223372036854775808 0,false", "set k 0 -9223372036854775809 0,false",
        "'set k 1\tz 0 0',true", "set k 1z 0 0,false",
    "incr k 18446744073709551615,true", "incr k 18446744073709551616,false",
        "incr k 00000000000000000000000001,true", "incr k +,false",
    "lop get k -2147483648..2147483647,true", "lop get k 2147483648,false",
        "bop gbp k asc 4294967295,true", "flush_all 1 2,false"
  })
  void aNumberOutsideItsTypeIsAnErrorAndNeverClamped(String line, boolean valid) {
    assertThat(decode(line + "\r\n\r\n", 99).get(0).contains("Rejection")).isEqualTo(!valid);
  }

  /** Each would change its meaning, or go unanswered, if only its last word were taken off. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "lop create k 0 0 noreply",
        "delete noreply noreply",
        "delete noreply",
        "set k 0 0 1 pipe\r\nx",
        "sop exist k 1 noreply\r\nx",
        "bop incr k 1 1 1 0x01 noreply",
        "mop delete k 0 0 drop noreply",
        "mop update k f 1 getrim\r\nx",
        "incr k 1 noreply"
      })
  void awkwardRequestsAreForwardedFaithfully(String request) {
    DecoderFuzzer.fuzzerTestOneInput((request + "\r\n").getBytes(ISO_8859_1));
  }

  @ParameterizedTest
  @ValueSource(strings = {"bop smget 6 2 0..9 9", "bop mget 6 2 0..9 9"})
  void aListedKeyCannotBreakTheLinesOfItsReply(String line) {
    assertThat(decode(line + "\r\na b\r\ne\r\n", 99))
        .singleElement()
        .asString()
        .contains("bad data chunk");
  }

  private static String damaged(String request, Random random) {
    if (random.nextInt(4) > 0) {
      return request;
    }
    int at = random.nextInt(request.length());
    List<String> noise =
        List.of(
            "",
            " ",
            "\n",
            "\r",
            "0",
            "-",
            "x",
            " pipe",
            " noreply",
            "0x",
            "..",
            ",",
            "\t",
            "99999999999");
    return request.substring(0, at)
        + noise.get(random.nextInt(noise.size()))
        + request.substring(at + random.nextInt(2));
  }

  private static List<String> decode(String stream, int piece) {
    return DecoderFuzzer.decode(stream.getBytes(ISO_8859_1), () -> piece, unused -> {});
  }

  private static List<Verb> verbsIn(String stream) {
    List<Verb> verbs = new ArrayList<>();
    DecoderFuzzer.decode(
        stream.getBytes(ISO_8859_1), () -> 100, request -> verbs.add(request.verb()));
    return verbs;
  }
}
