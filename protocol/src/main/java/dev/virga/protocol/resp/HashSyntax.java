package dev.virga.protocol.resp;

import dev.virga.engine.api.ItemType;
import dev.virga.engine.api.Removal;
import dev.virga.protocol.command.Command;
import dev.virga.protocol.command.ContentsCommand;
import dev.virga.protocol.command.FieldCommand;
import dev.virga.protocol.command.Sum;
import dev.virga.protocol.io.LongDouble;

/** Parses the commands on hashes, which are maps. */
final class HashSyntax {
  private HashSyntax() {}

  static Command put(RespArguments in, boolean replaces) {
    if (in.count() % 2 != 0) {
      throw RespError.wrongArity(in.verb().spelling());
    }
    return new FieldCommand.Put(in.key(), in.elementsFrom(2), replaces);
  }

  static Command add(RespArguments in) {
    return new FieldCommand.Add(in.key(), in.element(2), new Sum.Whole(in.integer(3)));
  }

  static Command addFraction(RespArguments in) {
    LongDouble amount = in.fraction(3);
    if (amount.isInfinite()) {
      throw new RespError("ERR value is NaN or Infinity");
    }
    return new FieldCommand.Add(in.key(), in.element(2), new Sum.Fraction(amount));
  }

  static Command sample(RespArguments in) {
    if (in.count() == 2) {
      return new ContentsCommand.Sample(in.key(), ItemType.MAP, 1, Removal.KEEP);
    }
    int count = SetSyntax.sampleSize(in);
    if (in.count() > (in.keyword(3).equals("WITHVALUES") ? 4 : 3)) {
      throw RespError.syntax();
    }
    return new RespRequest.Worded(
        new ContentsCommand.Sample(in.key(), ItemType.MAP, count, Removal.KEEP),
        in.count() == 4 ? Wording.PAIRS : Wording.FIELDS);
  }
}
