package dev.virga.protocol.text.reply;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.virga.engine.api.Bkey;
import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.engine.api.Store;
import dev.virga.protocol.io.Input;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SmgetIndexTest {
  private static final SmgetMode MODE = SmgetMode.DUPLICATE;
  private static final SmgetResult RESULT =
      new SmgetResult(
          Outcome.OK,
          List.of(
              new Hit(Slice.of("a"), 0, Bkey.of(0), Slice.EMPTY, Slice.EMPTY),
              new Hit(
                  Slice.of("k".repeat(Store.MAX_KEY_BYTES)),
                  9,
                  Bkey.of(10),
                  Slice.of("\1"),
                  Slice.of("END\r\n")),
              new Hit(
                  Slice.of("b"),
                  10,
                  Bkey.of(Long.MAX_VALUE),
                  Slice.EMPTY,
                  Slice.of("v".repeat(100))),
              new Hit(Slice.of("c"), -1, Bkey.of(-1), Slice.EMPTY, Slice.of("v"))),
          List.of(new SmgetResult.Missed(Slice.of("d"), Outcome.UNREADABLE)),
          List.of(new SmgetResult.Trimmed(Slice.of("b"), Bkey.of(7))),
          false);

  @Test
  void anIndexedReplyIsFramedOnlyWhenWholeAndReadsBack() {
    Slice reply = indexed();

    for (int arrived = 0; arrived <= reply.length(); arrived++) {
      assertThat(new ReplyFramer().frame(Input.of(reply.slice(0, arrived)), ReplyShape.SMGET))
          .isEqualTo(arrived == reply.length() ? arrived : -1);
    }
    assertThat(reply.toString()).startsWith("#1 4 ");
    assertThat(SmgetText.read(reply, MODE)).isEqualTo(RESULT);
  }

  @Test
  void anIndexWhoseLengthsDoNotFitTheLinesIsMalformed() {
    Slice reply = indexed();
    int firstLengthsLowByte = reply.indexOf('\n', 0) + Long.BYTES + Integer.BYTES;
    reply.array()[firstLengthsLowByte]++;

    assertThatThrownBy(() -> SmgetAnswer.read(reply, MODE)).isInstanceOf(MalformedReply.class);
  }

  private static Slice indexed() {
    Output out = new Output();
    SmgetIndex.write(out, new BorrowedSmget(RESULT, Map.of()));
    SmgetText.write(out, RESULT, MODE);
    return out.written();
  }
}
