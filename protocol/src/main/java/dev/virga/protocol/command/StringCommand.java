package dev.virga.protocol.command;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import org.jspecify.annotations.Nullable;

/** A command on the bytes of a key-value item, to which an absent item is an empty one. */
public interface StringCommand extends EditCommand {
  /** No offset may lead past this. One that does ends in {@code OUT_OF_RANGE}. */
  long MAX_BYTES = 512 << 20;

  Step decideOn(Payload value, Results room);

  @Override
  default Step decide(Edit.@Nullable Present item, Results room) {
    if (item == null) {
      return decideOn(Slice.EMPTY, room);
    }
    return item.type() == ItemType.VALUE
        ? decideOn(item.value(), room)
        : Step.failure(Outcome.TYPE_MISMATCH);
  }

  record Length(Slice key) implements StringCommand, Reading {
    @Override
    public Step decideOn(Payload value, Results room) {
      return Step.number(Edit.KEEP, value.length());
    }
  }

  /** See {@link Span#of}. */
  record Range(Slice key, long first, long last) implements StringCommand, Reading {
    @Override
    public Step decideOn(Payload value, Results room) {
      return Step.bytes(Edit.KEEP, value, Span.of(first, last, value.length()), room);
    }
  }

  /** Bits count from the highest of the first byte. */
  record GetBit(Slice key, long offset) implements StringCommand, Reading {
    @Override
    public Step decideOn(Payload value, Results room) {
      return Step.number(Edit.KEEP, Bits.at(value, offset));
    }
  }

  /** Counts the set bits in a {@link Span} of units that have this many bits each. */
  record CountBits(Slice key, long first, long last, int unitBits)
      implements StringCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Step decideOn(Payload value, Results room) {
      Span units = Span.of(first, last, (long) value.length() * Byte.SIZE / unitBits);
      return Step.number(
          Edit.KEEP, Bits.count(value, units.from() * unitBits, units.to() * unitBits));
    }
  }

  /** One that writes into the value, which grows if need be, and keeps its lifetime. */
  interface Patching extends StringCommand {
    SizeLimits limits();

    @Override
    default boolean mayTakeLong() {
      return true;
    }

    /** Refuses a size before any memory is taken for it. */
    default Step patch(Payload value, long offset, Slice bytes, long result) {
      if (offset > MAX_BYTES - bytes.length()) {
        return Step.failure(Outcome.OUT_OF_RANGE);
      }
      if (key().length() > Store.MAX_KEY_BYTES
          || !limits().admitsItem(key().length(), offset + bytes.length())) {
        return Step.failure(Outcome.TOO_LARGE);
      }
      Edit.Patch patch = new Edit.Patch((int) offset, bytes);
      return Step.number(
          value.length() > 0 ? patch : new Edit.Put(patch.appliedTo(value, 0), null), result);
    }
  }

  /** Gives the new length, as {@link Overwrite} does. */
  record Append(Slice key, Slice tail, SizeLimits limits) implements Patching {
    @Override
    public Step decideOn(Payload value, Results room) {
      return patch(value, value.length(), tail, (long) value.length() + tail.length());
    }
  }

  record Overwrite(Slice key, long offset, Slice bytes, SizeLimits limits) implements Patching {
    @Override
    public Step decideOn(Payload value, Results room) {
      return bytes.isEmpty()
          ? Step.number(Edit.KEEP, value.length())
          : patch(value, offset, bytes, Math.max(value.length(), offset + bytes.length()));
    }
  }

  /** Gives the bit as it was. */
  record SetBit(Slice key, long offset, boolean bit, SizeLimits limits) implements Patching {
    @Override
    public Step decideOn(Payload value, Results room) {
      return patch(
          value, offset / Byte.SIZE, Bits.byteWith(value, offset, bit), Bits.at(value, offset));
    }
  }
}
