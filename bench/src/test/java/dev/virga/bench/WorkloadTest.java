package dev.virga.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.virga.protocol.text.reply.Replies;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The checks tell right replies from wrong ones. */
class WorkloadTest {
  private final Dataset data = new Dataset("p", 2, 10, 4, 60);
  private final Random random = new Random(1);

  @Test
  void aRowMustBeItsKeys() {
    Probe get = new KeyValues(data).read(0, random);

    assertThat(judge(get, "VALUE p:row0 0 4|" + data.value("p:row0", 0) + "|END"))
        .isEqualTo(Verdict.RIGHT);
    assertThat(judge(get, "VALUE p:row0 0 4|" + data.value("p:row1", 0) + "|END"))
        .isEqualTo(Verdict.WRONG);
    assertThat(judge(get, "END")).isEqualTo(Verdict.MISS);
    assertThat(judge(get, "SERVER_ERROR busy")).isEqualTo(Verdict.REFUSED);
  }

  @Test
  void postsMustComeNewestFirst() {
    Probe page = new Timelines(data, 2).read(0, random);
    String older = "p:feed0 0 1 4 " + data.value("p:feed0", 1) + "|";
    String newer = "p:feed1 0 2 4 " + data.value("p:feed1", 2) + "|";
    String end = "MISSED_KEYS 0|TRIMMED_KEYS 0|END";

    assertThat(judge(page, "ELEMENTS 2|" + newer + older + end)).isEqualTo(Verdict.RIGHT);
    assertThat(judge(page, "ELEMENTS 2|" + older + newer + end)).isEqualTo(Verdict.WRONG);
  }

  @Test
  void aScoreMustHaveItsOwnValue() {
    Probe top = new Leaderboards(data).read(0, random);

    assertThat(judge(top, "VALUE 0 1|9 4 " + data.value("p:board0", 9) + "|END"))
        .isEqualTo(Verdict.RIGHT);
    assertThat(judge(top, "VALUE 0 1|9 4 " + data.value("p:board0", 8) + "|END"))
        .isEqualTo(Verdict.WRONG);
  }

  private static Verdict judge(Probe probe, String lines) {
    return probe.judge(Replies.line(lines.replace("|", "\r\n")));
  }
}
