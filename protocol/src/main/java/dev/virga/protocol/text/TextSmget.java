package dev.virga.protocol.text;

import dev.virga.engine.api.BTreeQuery;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.protocol.io.KeyShare;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.text.reply.Replies;
import dev.virga.protocol.text.reply.ReplyShape;
import dev.virga.protocol.text.reply.SmgetAnswer;
import dev.virga.protocol.text.reply.SmgetFormat;
import dev.virga.protocol.text.reply.SmgetIndex;
import dev.virga.protocol.text.reply.SmgetLine;
import dev.virga.protocol.text.reply.SmgetText;
import dev.virga.protocol.text.request.FanOutRequests;
import dev.virga.protocol.text.request.TextRequest;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A {@code bop smget} at a router. */
public record TextSmget(BTreeQuery query, SmgetMode mode, PipeState pipe, TextRequest.Head head)
    implements SmgetFormat {
  @Override
  public ReplyShape shape() {
    return ReplyShape.SMGET;
  }

  @Override
  public void writeRequest(Output out, int count, KeyShare keys) {
    FanOutRequests.smget(out, query, mode, count, keys);
  }

  @Override
  public @Nullable SmgetAnswer read(Slice reply) {
    return SmgetAnswer.read(reply, mode);
  }

  @Override
  public int readHead(ReplyReader in) {
    SmgetIndex.skip(in);
    return SmgetAnswer.readHead(in, mode);
  }

  @Override
  public SmgetLine readLine(ReplyReader in) {
    return SmgetLine.read(in);
  }

  @Override
  public SmgetAnswer readTail(ReplyReader in, List<SmgetLine> lines) {
    return SmgetAnswer.readTail(in, lines, mode);
  }

  @Override
  public void writeHead(Output out, int elements) {
    SmgetText.writeHead(out, elements, mode);
  }

  @Override
  public void writeTail(Output out, SmgetResult result) {
    SmgetText.writeTail(out, result, mode);
  }

  @Override
  public void writeFailure(Output out, Outcome failure) {
    pipe.reply(head, Replies.of(failure), out);
  }
}
