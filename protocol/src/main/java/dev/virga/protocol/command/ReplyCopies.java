package dev.virga.protocol.command;

import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.ReplyRoom;
import dev.virga.engine.api.Slice;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Values that are copied out of the store for a reply, for as long as that has room. */
final class ReplyCopies {
  /** About what a copy takes of the heap, and then of the reply, beside its bytes. */
  private static final int OVERHEAD_BYTES = 48;

  final List<@Nullable Slice> values = new ArrayList<>();
  private final ReplyRoom room;
  private boolean refused;

  ReplyCopies(ReplyRoom room) {
    this.room = room;
  }

  void add(@Nullable Payload value) {
    refused = refused || !room.reserve(OVERHEAD_BYTES + (value == null ? 0L : value.length()));
    if (!refused) {
      values.add(value == null ? null : value.toSlice());
    }
  }

  Outcome outcome() {
    return refused ? Outcome.REPLY_REFUSED : Outcome.OK;
  }
}
