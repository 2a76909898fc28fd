package dev.virga.protocol.resp;

import dev.virga.engine.api.BitwiseOp;
import dev.virga.engine.api.Slice;
import dev.virga.protocol.command.BitField;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.JointCommand;
import dev.virga.protocol.command.StringCommand;
import dev.virga.protocol.io.Literals;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/** Parses the commands on a string's bits. */
final class BitSyntax {
  private BitSyntax() {}

  static Command getBit(RespArguments in) {
    return new StringCommand.GetBit(in.key(), checked(in.natural(2)));
  }

  static Command setBit(RespArguments in) {
    long offset = checked(in.natural(2));
    long bit = in.natural(3);
    if (bit != 0 && bit != 1) {
      throw new RespError("ERR bit is not an integer or out of range");
    }
    return new StringCommand.SetBit(in.key(), offset, bit == 1, in.limits());
  }

  /** As in Redis 7.0, an absent key counts 0 before the arguments are looked at. */
  static Command countBits(RespArguments in) {
    try {
      return in.count() == 2
          ? new StringCommand.CountBits(in.key(), 0, -1, Byte.SIZE)
          : countSomeBits(in);
    } catch (RespError fault) {
      return new RespRequest.LateFault(new StringCommand.Length(in.key()), fault);
    }
  }

  /** Likewise. */
  static Command findBit(RespArguments in) {
    long bit = in.integer(2);
    if (bit != 0 && bit != 1) {
      throw new RespError("ERR The bit argument must be 1 or 0.");
    }
    try {
      return findBitInRange(in, bit == 1);
    } catch (RespError fault) {
      return new RespRequest.LateFault(
          new StringCommand.FindBit(in.key(), bit == 1, 0, OptionalLong.empty(), Byte.SIZE), fault);
    }
  }

  static Command combine(RespArguments in) {
    if (!in.keyword(1).equals("NOT")) {
      return new JointCommand.CombineBits(
          in.from(2), in.choice(1, BitwiseOp.values(), RespError::syntax));
    }
    if (in.count() != 4) {
      throw new RespError("ERR BITOP NOT must be called with a single source key.");
    }
    return new JointCommand.CombineBits(in.from(2), null);
  }

  static Command fields(RespArguments in) {
    List<BitField> fields = new ArrayList<>();
    BitField.Overflow overflow = BitField.Overflow.WRAP;
    for (int i = 2; i < in.count(); ) {
      if (in.keyword(i).equals("OVERFLOW") && i + 1 < in.count()) {
        overflow =
            in.choice(
                i + 1,
                BitField.Overflow.values(),
                () -> new RespError("ERR Invalid OVERFLOW type specified"));
        i += 2;
      } else {
        BitField field = field(in, i, overflow);
        fields.add(field);
        i += field.verb() == BitField.Verb.GET ? 3 : 4;
      }
    }
    Command command = new StringCommand.BitFields(in.key(), fields, in.limits());
    if (in.verb() == RespVerb.BITFIELD_RO && command.writes()) {
      throw new RespError("ERR BITFIELD_RO only supports the GET subcommand");
    }
    return command;
  }

  private static BitField field(RespArguments in, int at, BitField.Overflow overflow) {
    BitField.Verb verb = in.choice(at, BitField.Verb.values(), RespError::syntax);
    if (at + (verb == BitField.Verb.GET ? 2 : 3) >= in.count()) {
      throw RespError.syntax();
    }
    Slice type = in.get(at + 1);
    boolean signed = type.startsWith(Slice.of("i"));
    long bits = signed || type.startsWith(Slice.of("u")) ? numberAfterMark(type) : 0;
    if (bits < 1 || bits > (signed ? Long.SIZE : Long.SIZE - 1)) {
      throw new RespError(
          "ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.");
    }
    Slice place = in.get(at + 2);
    long offset =
        place.startsWith(Slice.of("#"))
            ? checked(checked(numberAfterMark(place)) * bits)
            : checked(in.natural(at + 2));
    return new BitField(
        verb,
        signed,
        (int) bits,
        offset,
        verb == BitField.Verb.GET ? 0 : in.integer(at + 3),
        overflow);
  }

  private static long numberAfterMark(Slice word) {
    return Literals.canonical(word.slice(1, word.length())).orElse(-1);
  }

  private static Command findBitInRange(RespArguments in, boolean bit) {
    if (in.count() > 6) {
      throw RespError.syntax();
    }
    long first = in.count() > 3 ? in.integer(3) : 0;
    boolean bits = in.keyword(5).equals("BIT");
    if (in.count() == 6 && !bits && !in.keyword(5).equals("BYTE")) {
      throw RespError.syntax();
    }
    OptionalLong last = in.count() > 4 ? OptionalLong.of(in.integer(4)) : OptionalLong.empty();
    return new StringCommand.FindBit(in.key(), bit, first, last, bits ? 1 : Byte.SIZE);
  }

  private static Command countSomeBits(RespArguments in) {
    if (in.count() != 4 && in.count() != 5) {
      throw RespError.syntax();
    }
    long first = in.integer(2);
    long last = in.integer(3);
    boolean bits = in.keyword(4).equals("BIT");
    boolean isEmpty = first < 0 && last < 0 && first > last;
    if (in.count() == 5 && !bits && !in.keyword(4).equals("BYTE") && !isEmpty) {
      throw RespError.syntax();
    }
    return new StringCommand.CountBits(in.key(), first, last, bits ? 1 : Byte.SIZE);
  }

  private static long checked(long offset) {
    if (offset < 0 || offset / Byte.SIZE >= StringCommand.MAX_BYTES) {
      throw new RespError("ERR bit offset is not an integer or out of range");
    }
    return offset;
  }
}
