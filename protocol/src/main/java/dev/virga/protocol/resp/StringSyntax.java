package dev.virga.protocol.resp;

import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.EditCommand;
import dev.virga.protocol.command.StringCommand;

/** Parses the commands on a string's bytes and bits. */
final class StringSyntax {
  private StringSyntax() {}

  static Command getRange(RespArguments in) {
    return new StringCommand.Range(in.key(), in.integer(2), in.integer(3));
  }

  static Command append(RespArguments in) {
    return new StringCommand.Append(in.key(), in.get(2), in.limits());
  }

  static Command setRange(RespArguments in) {
    long offset = in.integer(2);
    if (offset < 0) {
      throw new RespError("ERR offset is out of range");
    }
    return new StringCommand.Overwrite(in.key(), offset, in.get(3), in.limits());
  }

  static Command subtract(RespArguments in) {
    long amount = in.integer(2);
    if (amount == Long.MIN_VALUE) {
      throw new RespError("ERR decrement would overflow");
    }
    return new EditCommand.Add(in.key(), -amount);
  }

  static Command getBit(RespArguments in) {
    return new StringCommand.GetBit(in.key(), bitOffset(in));
  }

  static Command setBit(RespArguments in) {
    long offset = bitOffset(in);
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

  private static long bitOffset(RespArguments in) {
    long offset = in.natural(2);
    if (offset < 0 || offset / Byte.SIZE >= StringCommand.MAX_BYTES) {
      throw new RespError("ERR bit offset is not an integer or out of range");
    }
    return offset;
  }
}
