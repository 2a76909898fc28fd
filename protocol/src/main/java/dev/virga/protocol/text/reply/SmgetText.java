package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.engine.api.SmgetResult.Missed;
import dev.virga.engine.api.SmgetResult.Trimmed;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The reply to {@code bop smget}: written by nodes and routers, and read back by routers. */
public final class SmgetText {
  private static final Slice ELEMENTS = Slice.of("ELEMENTS ");
  private static final Slice MISSED_KEYS = Slice.of("MISSED_KEYS ");
  private static final Slice TRIMMED_KEYS = Slice.of("TRIMMED_KEYS ");
  private static final List<Outcome> FAILURES =
      List.of(Outcome.TYPE_MISMATCH, Outcome.BKEY_MISMATCH, Outcome.OUT_OF_RANGE);
  private static final List<Outcome> MISSES =
      List.of(Outcome.NOT_FOUND, Outcome.UNREADABLE, Outcome.OUT_OF_RANGE);

  private SmgetText() {}

  /** The result must not be a failure. */
  public static void write(Output out, SmgetResult result, SmgetMode mode) {
    write(out, result, mode, Hit::value);
  }

  /** For a result whose values lie elsewhere. */
  public static void write(
      Output out, SmgetResult result, SmgetMode mode, Function<Hit, Payload> valueOf) {
    boolean legacy = mode == SmgetMode.LEGACY;
    out.put(legacy ? Replies.VALUE : ELEMENTS).unsigned(result.elements().size()).endLine();
    for (Hit hit : result.elements()) {
      out.put(hit.key()).space().unsigned(Integer.toUnsignedLong(hit.flags())).space();
      ElementText.writeBkeyAndEflag(out, hit.bkey(), hit.eflag());
      Payload value = valueOf.apply(hit);
      out.unsigned(value.length()).space().put(value).endLine();
    }
    out.put(MISSED_KEYS).unsigned(result.missed().size()).endLine();
    for (Missed missed : result.missed()) {
      if (legacy) {
        out.put(missed.key()).endLine();
      } else {
        out.put(missed.key()).space().put(Replies.of(missed.cause()));
      }
    }
    if (!legacy) {
      out.put(TRIMMED_KEYS).unsigned(result.trimmed().size()).endLine();
      for (Trimmed tree : result.trimmed()) {
        ElementText.writeBkey(out.put(tree.key()).space(), tree.edge()).endLine();
      }
    }
    if (result.outcome() == Outcome.TRIMMED) {
      out.line(result.duplicated() ? "DUPLICATED_TRIMMED" : "TRIMMED");
    } else {
      out.line(result.duplicated() ? "DUPLICATED" : "END");
    }
  }

  /** Reads a whole reply, whose bytes the result points into. Null if it is an error. */
  public static @Nullable SmgetResult read(Slice reply, SmgetMode mode) {
    boolean legacy = mode == SmgetMode.LEGACY;
    if (reply.equals(Replies.of(Outcome.REPEATED_KEY))) {
      return SmgetResult.failure(Outcome.REPEATED_KEY);
    }
    if (Replies.isError(reply)) {
      return null;
    }
    ReplyReader in = new ReplyReader(reply);
    if (!in.take(legacy ? Replies.VALUE : ELEMENTS)) {
      return SmgetResult.failure(outcome(in, FAILURES));
    }
    List<Hit> elements = new ArrayList<>();
    for (int left = in.lastNumber(); left > 0; left--) {
      elements.add(readHit(in));
    }
    return readTail(in, elements, mode);
  }

  /** Reads what follows the elements. */
  public static SmgetResult readTail(ReplyReader in, List<Hit> elements, SmgetMode mode) {
    boolean legacy = mode == SmgetMode.LEGACY;
    List<Missed> missed = new ArrayList<>();
    for (int left = in.expect(MISSED_KEYS).lastNumber(); left > 0; left--) {
      missed.add(
          legacy
              ? new Missed(in.restOfLine(), Outcome.NOT_FOUND)
              : new Missed(in.word(), outcome(in, MISSES)));
    }
    List<Trimmed> trimmed = new ArrayList<>();
    for (int left = legacy ? 0 : in.expect(TRIMMED_KEYS).lastNumber(); left > 0; left--) {
      trimmed.add(new Trimmed(in.word(), in.bkey(in.restOfLine())));
    }
    String last = in.restOfLine().toString();
    return new SmgetResult(
        last.endsWith("TRIMMED") ? Outcome.TRIMMED : Outcome.OK,
        elements,
        missed,
        trimmed,
        last.startsWith("DUPLICATED"));
  }

  /** Reads the first line of a reply that has elements, and gives their number. */
  public static int readHead(ReplyReader in, SmgetMode mode) {
    return in.expect(mode == SmgetMode.LEGACY ? Replies.VALUE : ELEMENTS).lastNumber();
  }

  public static Hit readHit(ReplyReader in) {
    Slice key = in.word();
    int flags = in.flags();
    return new Hit(key, flags, in.bkey(in.word()), in.optionalEflag(), in.sizedData());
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
