package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.SmgetResult.Missed;
import dev.virga.engine.api.SmgetResult.Trimmed;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.ReplyReader;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One node's reply to an smget, as a router reads it. Its parts are as in {@link SmgetResult}. */
public record SmgetAnswer(
    Outcome outcome, List<SmgetLine> lines, List<Missed> missed, List<Trimmed> trimmed) {
  private static final List<Outcome> FAILURES =
      List.of(Outcome.TYPE_MISMATCH, Outcome.BKEY_MISMATCH, Outcome.OUT_OF_RANGE);
  private static final List<Outcome> MISSES =
      List.of(Outcome.NOT_FOUND, Outcome.UNREADABLE, Outcome.OUT_OF_RANGE);

  public static SmgetAnswer failure(Outcome outcome) {
    return new SmgetAnswer(outcome, List.of(), List.of(), List.of());
  }

  public boolean isFailure() {
    return outcome != Outcome.OK && outcome != Outcome.TRIMMED;
  }

  SmgetResult decode() {
    boolean duplicated =
        IntStream.range(1, lines.size())
            .anyMatch(i -> lines.get(i).compareBkeyTo(lines.get(i - 1)) == 0);
    return new SmgetResult(
        outcome, lines.stream().map(SmgetLine::decode).toList(), missed, trimmed, duplicated);
  }

  /** Reads a whole reply, whose bytes the result points into. Null if it is an error. */
  public static @Nullable SmgetAnswer read(Slice reply, SmgetMode mode) {
    ReplyReader in = new ReplyReader(reply);
    List<SmgetLine> lines = SmgetIndex.readLines(in);
    if (lines != null) {
      return readTail(in, lines, mode);
    }
    if (reply.equals(Replies.of(Outcome.REPEATED_KEY))) {
      return failure(Outcome.REPEATED_KEY);
    }
    if (Replies.isError(reply)) {
      return null;
    }
    if (!in.sees(SmgetText.headOf(mode))) {
      return failure(outcome(in, FAILURES));
    }
    lines = new ArrayList<>();
    for (int left = readHead(in, mode); left > 0; left--) {
      lines.add(SmgetLine.read(in));
    }
    return readTail(in, lines, mode);
  }

  /** Reads the first line of a reply that has elements, and gives their number. */
  public static int readHead(ReplyReader in, SmgetMode mode) {
    return in.expect(SmgetText.headOf(mode)).lastNumber();
  }

  /** Reads what follows the elements. */
  public static SmgetAnswer readTail(ReplyReader in, List<SmgetLine> lines, SmgetMode mode) {
    boolean legacy = mode == SmgetMode.LEGACY;
    List<Missed> missed = new ArrayList<>();
    for (int left = in.expect(SmgetText.MISSED_KEYS).lastNumber(); left > 0; left--) {
      missed.add(
          legacy
              ? new Missed(in.restOfLine(), Outcome.NOT_FOUND)
              : new Missed(in.word(), outcome(in, MISSES)));
    }
    List<Trimmed> trimmed = new ArrayList<>();
    for (int left = legacy ? 0 : in.expect(SmgetText.TRIMMED_KEYS).lastNumber(); left > 0; left--) {
      trimmed.add(new Trimmed(in.word(), in.bkey(in.restOfLine())));
    }
    boolean stops = in.restOfLine().toString().endsWith("TRIMMED");
    return new SmgetAnswer(stops ? Outcome.TRIMMED : Outcome.OK, lines, missed, trimmed);
  }

  private static Outcome outcome(ReplyReader in, List<Outcome> possible) {
    for (Outcome outcome : possible) {
      if (in.take(Replies.of(outcome))) {
        return outcome;
      }
    }
    throw new MalformedReply();
  }
}
