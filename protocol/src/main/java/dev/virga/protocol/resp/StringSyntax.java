package dev.virga.protocol.resp;

import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.EditCommand;
import dev.virga.protocol.command.StringCommand;
import dev.virga.protocol.command.Sum;

/** Parses the commands on a string's bytes, or on its number. */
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
    return add(in, -amount);
  }

  static Command add(RespArguments in, long amount) {
    return new EditCommand.Add(in.key(), new Sum.Whole(amount));
  }

  /** As in Redis, an item of the wrong type is complained of before the amount is. */
  static Command addFraction(RespArguments in) {
    try {
      return new EditCommand.Add(in.key(), new Sum.Fraction(in.fraction(2)));
    } catch (RespError fault) {
      return new RespRequest.LateFault(new StringCommand.Length(in.key()), fault);
    }
  }
}
