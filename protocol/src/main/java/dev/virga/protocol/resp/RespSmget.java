package dev.virga.protocol.resp;

import static java.util.Objects.requireNonNull;

import dev.virga.engine.api.BorrowedSmget;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetResult;
import dev.virga.protocol.command.BTreeCommand;
import dev.virga.protocol.io.KeyShare;
import dev.virga.protocol.io.MalformedReply;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.SmgetAnswer;
import dev.virga.protocol.text.reply.SmgetFormat;
import dev.virga.protocol.text.reply.SmgetLine;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The reply to {@code BOP.SMGET}, as nodes and routers write it, and as a router reads its nodes'.
 */
public final class RespSmget implements SmgetFormat {
  /** What a node's request has beyond the client's. */
  public static final int ADDED_WORDS = 4;

  private static final Slice ELEMENTS = Slice.of("elements");
  private static final Slice MISSED = Slice.of("missed");
  private static final Slice TRIMMED = Slice.of("trimmed");

  private static final List<Outcome> FAILURES =
      List.of(Outcome.TYPE_MISMATCH, Outcome.BKEY_MISMATCH, Outcome.REPEATED_KEY);
  private static final List<Outcome> MISSES =
      List.of(Outcome.NOT_FOUND, Outcome.UNREADABLE, Outcome.OUT_OF_RANGE);

  private static final Slice NO_OFFSET_AND_COUNT =
      Slice.of("$6\r\nOFFSET\r\n$1\r\n0\r\n$5\r\nCOUNT\r\n");

  private final RespShare share;
  private final boolean resp3;
  private final Runnable onError;

  /** For a router, and one request. */
  public RespSmget(RespRequest request, boolean resp3, Runnable onError) {
    this.share = new RespShare(request);
    this.resp3 = resp3;
    this.onError = onError;
  }

  static void write(RespWriter out, BorrowedSmget answer, boolean withFlags) {
    List<SmgetResult.Hit> hits = answer.result().elements();
    writeHead(out, hits.size());
    for (SmgetResult.Hit hit : hits) {
      out.array(withFlags ? 5 : 4)
          .bulk(hit.key())
          .bkey(hit.bkey())
          .bulk(answer.valueOf(hit))
          .hex(hit.eflag());
      if (withFlags) {
        out.integer(Integer.toUnsignedLong(hit.flags()));
      }
    }
    writeTail(out, answer.result());
  }

  @Override
  public ReplyShape shape() {
    return ReplyShape.RESP;
  }

  /** The client's own options go along, and the two that follow them overrule theirs. */
  @Override
  public void writeRequest(Output out, int count, KeyShare keys) {
    share.write(out, keys, ADDED_WORDS);
    new RespWriter(out.put(NO_OFFSET_AND_COUNT), false).decimal(count);
  }

  @Override
  public @Nullable SmgetAnswer read(Slice reply) {
    if (reply.at(0) == '-') {
      return FAILURES.stream()
          .filter(failure -> reply.equals(Replies.line("-" + wordsFor(failure))))
          .map(SmgetAnswer::failure)
          .findFirst()
          .orElse(null);
    }
    ReplyReader in = new ReplyReader(reply);
    int count = readHead(in);
    List<SmgetLine> lines = new ArrayList<>(Math.min(count, BTreeCommand.MAX_SMGET_ELEMENTS));
    while (lines.size() < count) {
      lines.add(readLine(in));
    }
    return readTail(in, lines);
  }

  @Override
  public int readHead(ReplyReader in) {
    in.skipRespHead();
    return sizeOfList(in, ELEMENTS);
  }

  @Override
  public SmgetLine readLine(ReplyReader in) {
    int start = in.position();
    int parts = in.skipRespHead();
    Slice key = in.bulk();
    Slice bkey = in.bulk();
    in.skipRespValues(parts - 2);
    Slice line = in.since(start);
    return new SmgetLine(
        in.headOfBkey(bkey),
        line,
        key.offset() - line.offset(),
        key.length(),
        bkey.offset() - line.offset(),
        bkey.length());
  }

  @Override
  public SmgetAnswer readTail(ReplyReader in, List<SmgetLine> lines) {
    List<SmgetResult.Missed> missed = new ArrayList<>();
    for (int left = sizeOfList(in, MISSED); left > 0; left--) {
      in.skipRespHead();
      missed.add(new SmgetResult.Missed(in.bulk(), missNamed(in.bulk().toString())));
    }
    List<SmgetResult.Trimmed> trimmed = new ArrayList<>();
    for (int left = sizeOfList(in, TRIMMED); left > 0; left--) {
      in.skipRespHead();
      trimmed.add(new SmgetResult.Trimmed(in.bulk(), in.bkey(in.bulk())));
    }
    return new SmgetAnswer(Outcome.OK, lines, missed, trimmed);
  }

  @Override
  public void writeHead(Output out, int elements) {
    writeHead(new RespWriter(out, resp3), elements);
  }

  @Override
  public void writeTail(Output out, SmgetResult result) {
    writeTail(new RespWriter(out, resp3), result);
  }

  @Override
  public void writeFailure(Output out, Outcome failure) {
    onError.run();
    new RespWriter(out, resp3).error(wordsFor(failure));
  }

  private static void writeHead(RespWriter out, int elements) {
    out.map(3).bulk(ELEMENTS).array(elements);
  }

  private static void writeTail(RespWriter out, SmgetResult result) {
    out.bulk(MISSED).array(result.missed().size());
    result.missed().forEach(missed -> out.array(2).bulk(missed.key()).text(missed.cause().name()));
    out.bulk(TRIMMED).array(result.trimmed().size());
    result.trimmed().forEach(tree -> out.array(2).bulk(tree.key()).bkey(tree.edge()));
  }

  private static int sizeOfList(ReplyReader in, Slice name) {
    if (!in.bulk().equals(name)) {
      throw new MalformedReply();
    }
    return in.skipRespHead();
  }

  private static Outcome missNamed(String name) {
    return MISSES.stream()
        .filter(miss -> miss.name().equals(name))
        .findFirst()
        .orElseThrow(MalformedReply::new);
  }

  private static String wordsFor(Outcome failure) {
    return requireNonNull(RespFailures.of(RespVerb.BOP_SMGET, failure, () -> SizeLimits.DEFAULT));
  }
}
