package dev.virga.router.fanout;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.text.reply.SmgetAnswer;
import dev.virga.protocol.text.reply.SmgetFormat;
import dev.virga.protocol.text.reply.SmgetLine;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads one node's parked answer to an smget as it arrives, and keeps only the elements that could
 * be in the merged one. So the memory that a merge takes does not grow with the number of nodes.
 */
final class SmgetReader {
  private final ReplyStream in;
  private final SmgetFormat format;
  private final LineMerge merge;
  private final ReplyRoom room;
  private final List<SmgetLine> kept = new ArrayList<>();
  private final Output tail = new Output();
  private int elementsLeft = -1;
  private boolean outOfRoom;

  SmgetReader(ReplyStream in, SmgetFormat format, LineMerge merge, ReplyRoom room) {
    this.in = in;
    this.format = format;
    this.merge = merge;
    this.room = room;
  }

  /** Tells whether it has read all that it is going to. */
  boolean proceed() {
    boolean progresses = true;
    while (progresses && !outOfRoom) {
      progresses =
          elementsLeft < 0 ? readHead() : elementsLeft > 0 ? readElement() : readTailLine();
    }
    return outOfRoom || !in.awaitsMore();
  }

  /** Null if the node failed. */
  @Nullable SmgetAnswer result() {
    if (outOfRoom) {
      return SmgetAnswer.failure(Outcome.REPLY_REFUSED);
    }
    return in.isBroken() ? null : format.readTail(new ReplyReader(tail.written()), kept);
  }

  private boolean readHead() {
    Integer count = in.take(format::readHead);
    elementsLeft = count == null ? -1 : count;
    return count != null;
  }

  private boolean readElement() {
    SmgetLine line = in.take(format::readLine);
    if (line == null) {
      return false;
    }
    // The last one also tells where a trimmed legacy answer stops.
    if (--elementsLeft == 0 || !merge.endsBy(line)) {
      outOfRoom = !room.reserve(line.text().length());
      kept.add(line.copy());
    }
    return true;
  }

  private boolean readTailLine() {
    Slice line = in.take(ReplyReader::line);
    if (line != null) {
      outOfRoom = !room.reserve(line.length());
      tail.put(line);
    }
    return line != null;
  }
}
