package dev.virga.protocol.text.reply;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetResult;
import dev.virga.protocol.io.KeyShare;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One smget in its client's protocol: how a router asks its nodes, reads them, and answers. */
public interface SmgetFormat {
  ReplyShape shape();

  /** For the first so many elements. The offset can only be applied once they are merged. */
  void writeRequest(Output out, int count, KeyShare keys);

  /** Reads a whole reply, whose bytes the result points into. Null if the node could not answer. */
  @Nullable SmgetAnswer read(Slice reply);

  /**
   * Reads what stands before the elements of a reply that is no failure, and gives their number.
   */
  int readHead(ReplyReader in);

  SmgetLine readLine(ReplyReader in);

  SmgetAnswer readTail(ReplyReader in, List<SmgetLine> lines);

  void writeHead(Output out, int elements);

  /** Writes what follows the elements. */
  void writeTail(Output out, SmgetResult result);

  void writeFailure(Output out, Outcome failure);
}
