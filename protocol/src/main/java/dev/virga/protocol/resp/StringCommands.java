package dev.virga.protocol.resp;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.resp.RespCall.Step;
import java.util.List;

/** The commands that read a string, or change it and keep its lifetime. */
final class StringCommands {
  /** About what a reply adds to a value. */
  private static final int REPLY_OVERHEAD_BYTES = 16;

  private StringCommands() {}

  static void get(RespCall call) {
    Outcome outcome = call.writeValue(call.argument(1));
    if (outcome == Outcome.TYPE_MISMATCH) {
      throw RespError.wrongType();
    } else if (outcome != Outcome.OK) {
      call.out().bulk(null);
    }
  }

  static void mget(RespCall call) {
    List<Slice> keys = call.request().keys();
    call.store.prefetch(keys);
    call.store.atomically(
        keys,
        false,
        () -> {
          // An array cannot be broken off halfway, so it is measured first.
          long[] bytes = {(long) keys.size() * REPLY_OVERHEAD_BYTES};
          Edit.Editor measure =
              item -> {
                bytes[0] += item == null ? 0 : call.roomFor(item.value());
                return Edit.KEEP;
              };
          keys.forEach(key -> call.store.values().edit(key, measure));
          call.reserveReply(bytes[0]);
          call.out().array(keys.size());
          for (Slice key : keys) {
            if (call.writeValue(key) != Outcome.OK) {
              call.out().bulk(null);
            }
          }
          return call;
        });
  }

  static void length(RespCall call) {
    call.onString(value -> Step.integer(Edit.KEEP, value.length()));
  }

  static void getAndDelete(RespCall call) {
    call.onItem(item -> SetCommands.returningOld(call, item, Edit.DELETE));
  }

  static void getRange(RespCall call) {
    long first = call.integer(2);
    long last = call.integer(3);
    call.onString(
        value -> {
          Span span = Span.of(first, last, value.length());
          Slice part = call.copyForReply(value, (int) span.from(), (int) span.to());
          return Step.reply(out -> out.bulk(part));
        });
  }

  static void append(RespCall call) {
    Slice tail = call.argument(2);
    call.onString(
        value ->
            Step.integer(
                overwriting(call, value, value.length(), tail),
                (long) value.length() + tail.length()));
  }

  static void setRange(RespCall call) {
    long offset = call.integer(2);
    Slice patch = call.argument(3);
    if (offset < 0) {
      throw new RespError("ERR offset is out of range");
    }
    call.onString(
        value -> {
          if (patch.isEmpty()) {
            return Step.integer(Edit.KEEP, value.length());
          }
          if (offset > RespDecoder.MAX_BULK_BYTES - patch.length()) {
            throw new RespError("ERR string exceeds maximum allowed size (proto-max-bulk-len)");
          }
          return Step.integer(
              overwriting(call, value, (int) offset, patch),
              Math.max(value.length(), offset + patch.length()));
        });
  }

  static void subtract(RespCall call) {
    long amount = call.integer(2);
    if (amount == Long.MIN_VALUE) {
      throw new RespError("ERR decrement would overflow");
    }
    add(call, -amount);
  }

  static void add(RespCall call, long amount) {
    call.onItem(
        item -> {
          long present =
              item == null
                  ? 0
                  : RespCall.parseInteger(RespCall.stringOf(item))
                      .orElseThrow(RespError::notAnInteger);
          long sum = present + amount;
          if (amount > 0 ? sum < present : sum > present) {
            throw new RespError("ERR increment or decrement would overflow");
          }
          return Step.integer(new Edit.Put(Slice.of(Long.toString(sum)), null), sum);
        });
  }

  /** Puts bytes at an offset of a value, which is empty if the key is absent. */
  static Edit overwriting(RespCall call, Payload value, int offset, Slice bytes) {
    call.checkSize(call.argument(1), (long) offset + bytes.length());
    Edit.Patch patch = new Edit.Patch(offset, bytes);
    return value.length() > 0 ? patch : new Edit.Put(patch.appliedTo(value, 0), null);
  }
}
