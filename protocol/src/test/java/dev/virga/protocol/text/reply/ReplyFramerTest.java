package dev.virga.protocol.text.reply;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.MalformedReply;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReplyFramerTest {
  @ParameterizedTest
  @CsvSource({
    "LINE,STORED|",
    "LINE,42|",
    "VALUES,END|",
    "VALUES,VALUE k 0 5|END||VALUE j 1 0 77||END|",
    "VALUES,VALUE k 0 1|x|SERVER_ERROR out of memory|",
    "ELEMENTS,VALUE 0 2|5 END||0 |DELETED|",
    "MAP_ELEMENTS,VALUE 0 1|0x 1 v|END|",
    "BTREE_ELEMENTS,VALUE 0 2|1 0x01 1 a|0x02 1 b|TRIMMED|",
    "BTREE_ELEMENTS,VALUE 3 0 1 0|7 1 a|END|",
    "BTREE_ELEMENTS,NOT_FOUND|",
    "BTREE_MGET,VALUE a NOT_FOUND|VALUE b OK 0 1|ELEMENT 1 3 END|END|",
    "SMGET,ELEMENTS 1|END 0 1 1 a|MISSED_KEYS 1|END NOT_FOUND|TRIMMED_KEYS 0|END|",
    "SMGET,VALUE 0|MISSED_KEYS 1|END|TRIMMED|",
    "PIPE,RESPONSE 2|STORED|END|END|",
    "SCAN,KEYS 1 77|END K 0|END|",
    "LINES,STAT a 1|STAT b x y|END|"
  })
  void findsTheEndOfAReplySplitAtAnyByte(ReplyShape shape, String text) {
    String reply = text.replace("|", "\r\n");
    byte[] bytes = (reply + "STORED\r\n").getBytes(US_ASCII);
    ReplyFramer framer = new ReplyFramer();
    Input input = new Input();

    for (int arrived = 0; arrived < reply.length(); arrived++) {
      input.wrap(bytes, 0, arrived);
      assertThat(framer.frame(input, shape)).isEqualTo(-1);
    }

    input.wrap(bytes, 0, bytes.length);
    assertThat(framer.frame(input, shape)).isEqualTo(reply.length());
  }

  @ParameterizedTest
  @CsvSource({"VALUES,VALUE k 0 9|,|END|", "RESP,$9|,|"})
  void framesAReplyWhoseValueHasBeenSetAside(ReplyShape shape, String head, String tail) {
    String before = head.replace("|", "\r\n");
    String after = tail.replace("|", "\r\n");
    ReplyFramer framer = new ReplyFramer();
    Input input = Input.of(Slice.of(before + "1234"));
    assertThat(framer.frame(input, shape, true)).isEqualTo(-1);
    assertThat(input.offeredBytes()).isEqualTo(9);

    assertThat(input.setAside(Slice.of("123456789"))).hasToString("1234");
    byte[] rest = (before + after + "END\r\n").getBytes(US_ASCII);
    input.wrap(rest, 0, rest.length);

    int length = framer.frame(input, shape, true);
    assertThat(input.spliced(0, length).toSlice()).hasToString(before + "123456789" + after);
  }

  @ParameterizedTest
  @CsvSource({"VALUES,VALUE j 0 1|x|VALUE k 0 9|1234", "RESP,*1|$9|1234"})
  void offersNoValueFromTheMiddleOfAReply(ReplyShape shape, String text) {
    Input input = Input.of(Slice.of(text.replace("|", "\r\n")));

    assertThat(new ReplyFramer().frame(input, shape, true)).isEqualTo(-1);
    assertThat(input.offeredBytes()).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "VALUES,VALUE k 0 2|abc|END|",
    "VALUES,VALUE k 0 -1||END|",
    "VALUES,VALUE k 0 9999999999|",
    "LINE,VALUE k 0 1|",
    "LINE,|",
    "LINE,garbage|",
    "ELEMENTS,VALUE 0|",
    "ELEMENTS,VALUE 0 1|x y|END|",
    "BTREE_MGET,VALUE b OK 0 1|ELEMENX 1 1 a|END|"
  })
  void rejectsWhatCannotBeRight(ReplyShape shape, String text) {
    Input input = Input.of(Slice.of(text.replace("|", "\r\n")));

    assertThatThrownBy(() -> new ReplyFramer().frame(input, shape))
        .isInstanceOf(MalformedReply.class);
  }
}
