package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.engine.api.SmgetResult.Missed;
import dev.virga.engine.api.SmgetResult.Trimmed;
import dev.virga.protocol.io.Output;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The reply to {@code bop smget}, as nodes and routers write it. */
public final class SmgetText {
  static final Slice ELEMENTS = Slice.of("ELEMENTS ");
  static final Slice MISSED_KEYS = Slice.of("MISSED_KEYS ");
  static final Slice TRIMMED_KEYS = Slice.of("TRIMMED_KEYS ");

  private SmgetText() {}

  /**
   * Reads and decodes a whole reply, whose bytes the result points into. Null if it is an error.
   */
  public static @Nullable SmgetResult read(Slice reply, SmgetMode mode) {
    SmgetAnswer answer = SmgetAnswer.read(reply, mode);
    return answer == null ? null : answer.decode();
  }

  /** The result must not be a failure. */
  public static void write(Output out, SmgetResult result, SmgetMode mode) {
    write(out, result, mode, Hit::value);
  }

  /** For a result whose values lie elsewhere. */
  public static void write(
      Output out, SmgetResult result, SmgetMode mode, Function<Hit, Payload> valueOf) {
    writeHead(out, result.elements().size(), mode);
    for (Hit hit : result.elements()) {
      out.put(hit.key()).space().unsigned(Integer.toUnsignedLong(hit.flags())).space();
      ElementText.writeBkeyAndEflag(out, hit.bkey(), hit.eflag());
      Payload value = valueOf.apply(hit);
      out.unsigned(value.length()).space().put(value).endLine();
    }
    writeTail(out, result, mode);
  }

  public static void writeHead(Output out, int elements, SmgetMode mode) {
    out.put(headOf(mode)).unsigned(elements).endLine();
  }

  static Slice headOf(SmgetMode mode) {
    return mode == SmgetMode.LEGACY ? Replies.VALUE : ELEMENTS;
  }

  /** Writes what follows the elements. */
  public static void writeTail(Output out, SmgetResult result, SmgetMode mode) {
    boolean legacy = mode == SmgetMode.LEGACY;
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
}
