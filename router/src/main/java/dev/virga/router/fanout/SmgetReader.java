package dev.virga.router.fanout;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.SmgetMerge;
import dev.virga.engine.api.SmgetMode;
import dev.virga.engine.api.SmgetResult;
import dev.virga.engine.api.SmgetResult.Hit;
import dev.virga.protocol.io.Output;
import dev.virga.protocol.io.ReplyReader;
import dev.virga.protocol.text.reply.SmgetText;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads one node's parked answer to an smget as it arrives, and keeps only the elements that could
 * be in the merged one. So the memory that a merge takes does not grow with the number of nodes.
 */
final class SmgetReader {
  private final ReplyStream in;
  private final SmgetMode mode;
  private final SmgetMerge merge;
  private final ReplyRoom room;
  private final List<Hit> kept = new ArrayList<>();
  private final Output tail = new Output();
  private int elementsLeft = -1;
  private boolean outOfRoom;

  SmgetReader(ReplyStream in, SmgetMode mode, SmgetMerge merge, ReplyRoom room) {
    this.in = in;
    this.mode = mode;
    this.merge = merge;
    this.room = room;
  }

  /** Tells whether it has read all that it is going to. */
  boolean proceed() {
    boolean progresses = true;
    while (progresses && !outOfRoom) {
      progresses = elementsLeft < 0 ? readHead() : elementsLeft > 0 ? readHit() : readTailLine();
    }
    return outOfRoom || !in.awaitsMore();
  }

  /** Null if the node failed. */
  @Nullable SmgetResult result() {
    if (outOfRoom) {
      return SmgetResult.failure(Outcome.REPLY_REFUSED);
    }
    return in.isBroken() ? null : SmgetText.readTail(new ReplyReader(tail.written()), kept, mode);
  }

  private boolean readHead() {
    Integer count = in.take(reader -> SmgetText.readHead(reader, mode));
    elementsLeft = count == null ? -1 : count;
    return count != null;
  }

  private boolean readHit() {
    Hit hit = in.take(SmgetText::readHit);
    if (hit == null) {
      return false;
    }
    // The last one also tells where a trimmed legacy answer stops.
    if (--elementsLeft == 0 || merge.wants(hit.bkey(), hit.key())) {
      outOfRoom = !room.reserve((long) hit.key().length() + hit.value().length());
      kept.add(new Hit(hit.key().copy(), hit.flags(), hit.bkey(), hit.eflag(), hit.value().copy()));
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
