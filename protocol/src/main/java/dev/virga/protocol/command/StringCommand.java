package dev.virga.protocol.command;

import dev.virga.engine.api.Edit;
import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Outcome;
import dev.virga.engine.api.Payload;
import dev.virga.engine.api.SizeLimits;
import dev.virga.engine.api.Slice;
import dev.virga.engine.api.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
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

  /**
   * Finds the first such bit in a range of units as {@link CountBits} has them, or gives -1. If the
   * range is open, zeros follow the value.
   */
  record FindBit(Slice key, boolean bit, long first, OptionalLong last, int unitBits)
      implements StringCommand, Reading {
    @Override
    public boolean mayTakeLong() {
      return true;
    }

    @Override
    public Step decide(Edit.@Nullable Present item, Results room) {
      return item == null
          ? Step.number(Edit.KEEP, bit ? -1 : 0)
          : StringCommand.super.decide(item, room);
    }

    @Override
    public Step decideOn(Payload value, Results room) {
      long size = (long) value.length() * Byte.SIZE / unitBits;
      Span units = Span.of(first < 0 ? Math.max(0, first + size) : first, last.orElse(-1), size);
      long found = Bits.find(value, bit, units.from() * unitBits, units.to() * unitBits);
      boolean runsOn = found < 0 && !bit && last.isEmpty() && units.length() > 0;
      return Step.number(Edit.KEEP, runsOn ? units.to() * unitBits : found);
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
    default @Nullable Outcome objectionTo(long offset, long length) {
      if (offset > MAX_BYTES - length) {
        return Outcome.OUT_OF_RANGE;
      }
      return key().length() > Store.MAX_KEY_BYTES
              || !limits().admitsItem(key().length(), offset + length)
          ? Outcome.TOO_LARGE
          : null;
    }

    default Step patch(Payload value, long offset, Slice bytes, long result) {
      return patch(value, offset, bytes, results -> results.accept(result));
    }

    default Step patch(Payload value, long offset, Slice bytes, Consumer<Results> report) {
      Outcome objection = objectionTo(offset, bytes.length());
      if (objection != null) {
        return Step.failure(objection);
      }
      Edit.Patch patch = new Edit.Patch((int) offset, bytes);
      return Step.reporting(
          value.length() > 0 ? patch : new Edit.Put(patch.appliedTo(value, 0), null), report);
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

  /** Runs operations on integers that lie anywhere in the bits, and gives the result of each. */
  record BitFields(Slice key, List<BitField> fields, SizeLimits limits) implements Patching {
    @Override
    public boolean writes() {
      return fields.stream().anyMatch(BitField::writes);
    }

    @Override
    public Step decideOn(Payload value, Results room) {
      long from = fields.stream().mapToLong(BitField::firstByte).min().orElse(0);
      long writtenTo =
          fields.stream().filter(BitField::writes).mapToLong(BitField::endByte).max().orElse(0);
      Outcome objection = writtenTo == 0 ? null : objectionTo(0, writtenTo);
      if (objection != null) {
        return Step.failure(objection);
      }
      long readTo =
          Math.min(value.length(), fields.stream().mapToLong(BitField::endByte).max().orElse(0));
      byte[] window = new byte[(int) Math.max(0, Math.max(readTo, writtenTo) - from)];
      if (from < readTo) {
        value.toSlice((int) from, (int) readTo).copyInto(window, 0);
      }
      List<@Nullable Long> numbers = new ArrayList<>(fields.size());
      fields.forEach(field -> numbers.add(field.applyTo(window, from)));
      Consumer<Results> report = results -> results.numbers(numbers);
      return writtenTo == 0
          ? Step.reporting(Edit.KEEP, report)
          : patch(value, from, Slice.of(window), report);
    }
  }
}
